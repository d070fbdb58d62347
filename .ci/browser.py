"""Checks local HTML reports in Chromium, over its DevTools pipe. `.ci/browser` calls it."""

import argparse
import base64
import json
import os
import select
import subprocess
import sys
import tempfile
from pathlib import Path

PATIENCE = 120  # seconds for one answer
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --remote-debugging-pipe""".split()

# Gives a list of what is wrong with the page.
INSPECT = """(() => {
  const faults = [], all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const inside = (a, b) => a.left >= b.left - 2 && a.right <= b.right + 2 && a.top >= b.top - 2 && a.bottom <= b.bottom + 2;
  const overlap = (a, b) => a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 4 && b.top < a.bottom - 4;
  const isPainted = shape => {
    const { fill, stroke, opacity, visibility } = getComputedStyle(shape), { width, height } = box(shape);
    return (fill != 'none' || stroke != 'none') && opacity > 0 && visibility == 'visible' && width + height > 1;
  };
  for (const element of all('*')) {
    const names = element.getAttributeNames();
    if (element.matches('script, img, image, iframe, object, embed, link, base, form, foreignObject, [href]:not([href^="#"])')
        || names.some(name => name.startsWith('on')))
      faults.push(`active markup: ${element.outerHTML.slice(0, 60)}`);
  }
  if (!all('figure svg').length) faults.push('no drawing');
  if (document.documentElement.scrollWidth > innerWidth) faults.push('wider than the window');
  for (const svg of all('figure svg')) {
    const name = svg.getAttribute('aria-label'), frame = box(svg);
    // Axes and grids are `line`s and polylines of the same grey, which do not count.
    const shapes = all('.node rect, circle, polygon, polyline:not([stroke="#5B6675"])', svg);
    if (frame.width < 40 || frame.height < 30 || !shapes.some(shape => isPainted(shape) && inside(box(shape), frame)))
      faults.push(`nothing visible: ${name}`);
    const texts = all('text', svg).filter(text => text.textContent.trim()), boxes = texts.map(box);
    for (const [number, text] of texts.entries()) {
      if (boxes.slice(0, number).some(other => overlap(other, boxes[number]))) faults.push(`text overlaps: ${text.textContent.trim()}`);
      const node = text.closest('.node')?.querySelector('rect:last-of-type');
      if (!inside(box(text), node ? box(node) : frame)) faults.push(`text sticks out: ${text.textContent.trim()}`);
      if (parseFloat(getComputedStyle(text).fontSize) * svg.getScreenCTM().a < 7) faults.push(`text too small: ${name}`);
    }
  }
  return faults;
})()"""

# A page with every fault, which shows that the checks can fail.
FAULTY = """<!DOCTYPE html><script>alert(1)</script><img src="missing.png"><p style="width:9000px">.</p>
<figure><svg width="99" height="99"><text x="90" y="20" font-size="5">far too long</text>
<text y="50">one</text><text y="50">two</text></svg></figure>"""
FAULTS = ["ran a script", "loaded", "active markup", "wider", "nothing visible", "text overlaps", "text sticks out", "text too small"]


class Browser:
    def __init__(self, profile):
        (their_in, self.out), (self.into, their_out) = os.pipe(), os.pipe()
        flags = [*FLAGS, f"--user-data-dir={profile}", "--host-resolver-rules=MAP * ~NOTFOUND"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")  # Chromium refuses to start as root without it.
        # It takes commands on descriptor 3 and answers on 4.
        start = f'exec chromium "$@" 3<&{their_in} 4>&{their_out}'
        self.log = tempfile.TemporaryFile()
        self.process = subprocess.Popen(
            ["bash", "-c", start, "chromium", *flags], pass_fds=(their_in, their_out), stdout=self.log, stderr=self.log
        )
        os.close(their_in)
        os.close(their_out)
        self.unread, self.events, self.sent, self.session = b"", [], 0, {}

    def open_tab(self):
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **tab, flatten=True)
        for domain in ["Page", "Network", "Runtime"]:
            self.call(f"{domain}.enable")
        # A report's own policy would hide the very faults that are looked for.
        self.call("Page.setBypassCSP", enabled=True)
        self.call("Emulation.setDeviceMetricsOverride", width=1200, height=900, deviceScaleFactor=1, mobile=False)

    def send(self, method, **params):
        self.sent += 1
        os.write(self.out, json.dumps({"id": self.sent, "method": method, "params": params, **self.session}).encode() + b"\0")
        return self.sent

    def receive(self):
        while b"\0" not in self.unread:
            more = select.select([self.into], [], [], PATIENCE)[0] and os.read(self.into, 1 << 20)
            if not more:
                self.log.seek(0)
                sys.exit(f"Chromium does not answer:\n{self.log.read().decode(errors='replace')}")
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        if message.get("method") == "Page.javascriptDialogOpening":
            self.send("Page.handleJavaScriptDialog", accept=False)
        return message

    def call(self, method, **params):
        number = self.send(method, **params)
        while (message := self.receive()).get("id") != number:
            pass
        if "error" in message or "exceptionDetails" in message["result"]:
            sys.exit(f"{method} failed: {message}")
        return message["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def faults(self, file):
        url, self.events = file.resolve().as_uri(), []
        if error := self.call("Page.navigate", url=url).get("errorText"):
            return [error]
        while not self.seen("Page.loadEventFired"):
            self.receive()
        faults = self.call("Runtime.evaluate", expression=INSPECT, returnByValue=True)["result"]["value"]
        signs = ["Page.javascriptDialogOpening", "Runtime.consoleAPICalled", "Runtime.exceptionThrown"]
        faults += [f"ran a script: {sign}" for sign in signs if self.seen(sign)]
        requests = [params["request"]["url"] for params in self.seen("Network.requestWillBeSent")]
        return faults + [f"loaded {request}" for request in requests[1:]]

    def screenshot(self, file):
        page = self.call("Page.getLayoutMetrics")["cssContentSize"]
        clip = {**page, "height": min(page["height"], 8000), "scale": 1}
        file.write_bytes(base64.b64decode(self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)["data"]))

    def close(self):
        os.close(self.out)  # It quits when its pipe closes.
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()


def check(browser, scratch, files, screenshots):
    """Gives the number of pages that fail."""
    browser.open_tab()
    (scratch / "faulty.html").write_text(FAULTY)
    found = browser.faults(scratch / "faulty.html")
    if missed := [fault for fault in FAULTS if not any(text.startswith(fault) for text in found)]:
        sys.exit(f"on a page made to fail, the checks miss: {missed}")
    failed = 0
    for file in files:
        faults = browser.faults(file)
        failed += bool(faults)
        print("FAILED" if faults else "ok", file.name, *(f"\n  {fault!r}" for fault in dict.fromkeys(faults)))
        if screenshots:
            screenshots.mkdir(parents=True, exist_ok=True)
            browser.screenshot(screenshots / f"{file.stem}.png")
    return failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshots", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    options = parser.parse_args()
    files = list(dict.fromkeys(options.files))
    if absent := [str(file) for file in files if not file.is_file()]:
        sys.exit(f"there is no file {', '.join(absent)}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        browser = Browser(Path(scratch) / "profile")
        try:
            failed = check(browser, Path(scratch), files, options.screenshots)
        finally:
            browser.close()
    print(f"browser: {len(files) - failed} passed, {failed} failed")
    sys.exit(bool(failed))


main()
