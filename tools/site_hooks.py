"""MkDocs hooks. Links are written for a code host; these keep them whole in the site, whose root is docs/."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
ROOT_PAGES = ("README.md", "CHANGELOG.md", "CONTRIBUTING.md")
RELATIVE_LINK = re.compile(r"\[([^\]]*)\]\(([^):#]+)(#[^)]*)?\)")

log = get_plugin_logger("links")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the pages that stand at the top of the repository."""
    for name in ROOT_PAGES:
        files.append(File.generated(config, name, abs_src_path=str(ROOT / name)))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point each link at its file's place in the site. A link to source code keeps only its text."""
    site_files = {Path(file.abs_src_path).resolve(): file for file in files if file.abs_src_path}
    folder = Path(str(page.file.abs_src_path)).parent
    to_site_root = "../" * page.file.src_uri.count("/")

    def moved(link: re.Match[str]) -> str:
        text, path, anchor = link.groups(default="")
        target = (folder / path).resolve()
        if target in site_files:
            return f"[{text}]({to_site_root}{site_files[target].src_uri}{anchor})"
        if not target.exists():
            log.warning(f"{page.file.src_uri} links to {path}, which is not in the repository")
        return text

    return RELATIVE_LINK.sub(moved, markdown)
