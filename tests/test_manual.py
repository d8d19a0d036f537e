"""What the manual and the citation say about the repository itself."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_every_file_that_the_architecture_names_exists():
    sources = [path.as_posix() for folder in ("simulator", "tests") for path in (ROOT / folder).rglob("*.py")]
    named = re.findall(r"`([\w/]+\.py)`", text("docs/background/architecture.md"))
    missing = [name for name in named if not any(source.endswith(f"/{name}") for source in sources)]
    assert named and missing == []


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\((docs/[^)#]+\.md)", text("README.md")))
    assert linked == {page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md")}


def test_the_citation_and_the_release_notes_have_the_package_s_version():
    version = tomllib.loads(text("pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in text("CITATION.cff")
    assert f"\n## {version}\n" in text("CHANGELOG.md")
