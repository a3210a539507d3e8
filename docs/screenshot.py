"""Takes the README's picture of a report: `python -m docs.screenshot`. It needs Chromium."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

import qqalang
from qqalang.render import report
from qqalang.support.settings import Settings

_AFTER_THE_SECOND_QUERY = "4"

if __name__ == "__main__":
    algorithm = qqalang.loads("import std\nlet A = Equality3").algorithms["A"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        size = {"width": 820, "height": 600}
        tab = browser.new_page(viewport=size, device_scale_factor=1.5, reduced_motion="reduce")
        tab.set_content(report.page(Settings(), "", [algorithm], inputs=["010"]))
        tab.get_by_role("slider").fill(_AFTER_THE_SECOND_QUERY)
        stepper = tab.locator(".qqa-stepper")
        stepper.screenshot(
            path=Path(__file__).parent / "images" / "report.png",
            style=".qqa-stepper { padding: 12px } .qqa :focus-visible { outline: none !important }",
        )
