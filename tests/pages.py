"""Looking at a build's report in a real browser."""

from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from support import tool

PHONE_WIDTH = 390
WINDOWS = [(1280, "screen"), (PHONE_WIDTH, "screen"), (700, "print")]

# Returns the start of each element that is too wide, fails to load, or overlaps the one before.
FIND_LAYOUT_FAULTS = """() => {
    const {clientWidth, scrollWidth} = document.documentElement;
    const box = e => e.getBoundingClientRect();
    const all = query => [...document.querySelectorAll(query)];
    const blocks = all("body > *").filter(e => box(e).height);
    return [
        ...(scrollWidth > clientWidth ? [document.body] : []),
        ...all("img").filter(e => !e.naturalWidth || !e.alt || box(e).right > clientWidth),
        ...all("td, th").filter(e => e.scrollWidth > e.clientWidth + 1),
        ...blocks.filter((e, i) => i && box(e).top < box(blocks[i - 1]).bottom),
    ].map(e => e.outerHTML.slice(0, 200));
}"""
COUNT_SCROLLING_FRAMES = "frames => frames.filter(e => e.scrollWidth > e.clientWidth + 1).length"


@contextmanager
def shown(report, width, media):
    """Yield the page, once it is seen to fit the window and to make no request."""
    executable = tool("chromium", "chromium-browser", "google-chrome")
    address = report.as_uri()
    requests = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        page.emulate_media(media=media)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)

        assert [url for url in requests if not url.startswith("data:")] == [address]
        assert page.evaluate(FIND_LAYOUT_FAULTS) == []
        if width > PHONE_WIDTH:  # on a phone, a wide table scrolls inside its frame
            assert page.locator(".scroll").evaluate_all(COUNT_SCROLLING_FRAMES) == 0
        yield page
