"""Uses the page as a person would."""

from harness import ROOT
from reference_writer import auth_enveloped, password_recipient
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import WebDriverWait

PAGE = ROOT / "build/page/cmsenv.html"


def sealed(plaintext):
    return bytes(auth_enveloped(plaintext, lambda cek: password_recipient(cek, "secret")))


class Page:
    def __init__(self, browser, folder):
        self.browser, self.folder = browser, folder
        browser.get(PAGE.as_uri())

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def text(self, selector):
        """Is empty for what is absent or hidden."""
        return self.run("""const found = document.querySelector(arguments[0]);
            return found?.checkVisibility() ? found.innerText : ''""", selector)

    def wait(self, condition):
        return WebDriverWait(self.browser, 90, 0.02).until(lambda _: condition())

    def settle(self):
        """Waits until no task has run for a moment."""
        self.browser.execute_async_script("""let calm = 0;
            const timer = setInterval(() => {
                calm = document.getElementById("busy").hidden ? calm + 1 : 0;
                if (calm > 6) clearInterval(timer), arguments[0]();
            }, 10);""")

    def choose(self, selector, data, name):
        (self.folder / name).write_bytes(data)
        self[selector].send_keys(str(self.folder / name))

    def load(self, data, name="message.p7m"):
        self.choose("#message", data, name)
        self.wait(lambda: self.text("#name") == name or self.text("#status"))
        self.settle()

    def open(self, secret, field="#password"):
        self[field].clear()
        self[field].send_keys(secret, Keys.ENTER)
        self.settle()
        return self.text("#open-status")

    def open_with_key(self, key, passphrase="", name="key.p12"):
        self.choose("#key", key, name)
        return self.open(passphrase, "#passphrase")

    def hand_over(self, kind, text=None, files=()):
        """Pastes or drops. Firefox empties the data of an event that a script makes."""
        self.run("""const [kind, text, files] = arguments;
            const fileOf = ([name, bytes]) => new File([new Uint8Array(bytes)], name);
            const data = {getData: () => text ?? "", files: files.map(fileOf)};
            const event = new Event(kind, {bubbles: true, cancelable: true});
            Object.assign(event, {clipboardData: data, dataTransfer: data});
            document.body.dispatchEvent(event);
            """, kind, text, [(name, list(data)) for name, data in files])
        self.settle()

    def saved(self, button):
        """Returns the name and the bytes of what a button saves."""
        before = set(self.browser.downloads.iterdir())
        self[button].click()

        def finished():
            new = set(self.browser.downloads.iterdir()) - before
            is_done = new and all(path.suffix not in (".crdownload", ".part")
                                  and path.name[0] != "." and path.stat().st_size for path in new)
            return is_done and new.pop()

        path = self.wait(finished)
        return path.name, path.read_bytes()
