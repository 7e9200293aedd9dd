"""The page, in a headless Chromium. `tools/page test` starts it."""

import hashlib
import json
import os
import re

import pytest
from harness import CORPUS, PLAINTEXT, ROOT, corpus_rows, openssl
from large_messages import with_recipients
from reference_writer import auth_enveloped, password_recipient
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import Select, WebDriverWait

PAGE = ROOT / "build/page/cmsenv.html"
HOSTILE = "<img src=x onerror=alert(1)>"


def sealed(plaintext):
    return bytes(auth_enveloped(plaintext, lambda cek: password_recipient(cek, "secret")))


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for argument in ("--headless=new", "--no-sandbox", "--window-size=1280,1000"):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "ALL"})
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
        yield driver


class Page:
    def __init__(self, browser, folder):
        self.browser, self.folder = browser, folder
        (folder / "saved").mkdir()
        browser.execute_cdp_cmd("Page.setDownloadBehavior",
                                {"behavior": "allow", "downloadPath": str(folder / "saved")})
        browser.get(PAGE.as_uri())

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def wait(self, condition):
        return WebDriverWait(self.browser, 60, 0.05).until(lambda _: condition())

    def load(self, data, name="message.p7m"):
        (self.folder / name).write_bytes(data)
        self["#message"].send_keys(str(self.folder / name))
        self.wait(lambda: self["#selected"].text or self["#status"].text)

    def open(self, password):
        self["#password"].clear()
        self["#password"].send_keys(password, Keys.ENTER)
        self.wait(
            lambda: self["#opened"].is_displayed() or "did not work" in self["#open-status"].text)

    def saved(self):
        return self.wait(lambda: [
            path for path in (self.folder / "saved").iterdir()
            if path.suffix != ".crdownload" and path.name[0] != "."
        ])[0].read_bytes()


@pytest.fixture
def page(browser, tmp_path):
    """Also holds that the page has made no request, and logged no error."""
    yield Page(browser, tmp_path)
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = {
        event["params"]["request"]["url"]
        for event in events if event["method"] == "Network.requestWillBeSent"
    }
    assert {url
            for url in urls if not url.startswith(("blob:", "data:", "chrome"))} == {PAGE.as_uri()}
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]


def test_the_example_and_its_steps(page):
    assert re.search("content=\"default-src 'none';", PAGE.read_text())
    page["#example"].click()
    page.wait(lambda: "aes-256-gcm" in page["#summary"].text)
    page["#trace"].click()
    page.open("wrong")
    assert "wrong password" in page["#open-status"].text
    page.open("example")
    assert "in your browser" in page["#plaintext"].text and "formatted CEK block" in page[
        "#steps"].text


@pytest.mark.parametrize(
    "row",
    corpus_rows(lambda row: row["expect"] == "open" and re.match(
        "rfc4134/5|rfc9690|protected-|cryptostore/enveloped-(pwri|kari)-0[06]", row["path"])))
def test_the_corpus(page, row):
    page.load((CORPUS / row["path"]).read_bytes())
    if row["secret_kind"] == "key":
        page["#key"].send_keys(str(CORPUS / row["secret"]))
    page.open(row["secret"] if row["secret_kind"] == "password" else "")
    page["#save-plaintext"].click()
    assert hashlib.sha256(page.saved()).hexdigest() == row["sha256"]


def test_nothing_becomes_markup(page, tmp_path):
    key, cert = tmp_path / "key", tmp_path / "cert"
    openssl("req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=" + HOSTILE, "-keyout",
            key, "-out", cert)
    page.load(openssl("cms", "-encrypt", "-aes128", cert, stdin=HOSTILE.encode()), HOSTILE)
    page["#key"].send_keys(str(key))
    page.open("")
    assert page["#name"].text == page["#plaintext"].text == HOSTILE and "onerror" in page[
        "#recipients"].text
    assert not page.browser.find_elements("css selector", "img")


def test_findings_fields_and_bytes_lead_to_each_other(page):
    page.load(sealed(PLAINTEXT))
    page["#findings button"].send_keys(Keys.ENTER)
    assert "iterationCount" in page["#tree .marked"].text
    assert [cell.text for cell in page.browser.find_elements("css selector", ".digits .marked")
            ] == ["02", "02", "03", "e8"]
    ActionChains(page.browser).move_to_element(page["[data-offset='8']"]).perform()
    assert "contentType" in page["#tree .marked"].text
    page["#save-json"].click()
    assert json.loads(page.saved())["values"][0]["type"] == "ContentInfo"


def test_a_broken_message_is_shown_up_to_its_fault(page):
    page.load(sealed(PLAINTEXT)[:100])
    assert "cut short" in page["#fault"].text and "iterationCount" in page["#tree"].text


def test_one_of_several_pasted_envelopes(page):
    text = "".join(
        openssl("cms", "-cmsout", "-inform", "der", "-outform", "pem", stdin=sealed(word)).decode()
        for word in (b"one", b"two"))
    page.browser.execute_script("""const clipboardData = new DataTransfer();
        clipboardData.setData("text", arguments[0]);
        document.dispatchEvent(new ClipboardEvent("paste", {clipboardData}));""", text)
    page.wait(lambda: page["#selected"].text)
    Select(page["#envelope"]).select_by_value("2")
    page.wait(page["#result"].is_displayed)
    page.open("secret")
    assert page["#plaintext"].text == "two"


def test_openssl_opens_what_it_encrypts(page, plain):
    page["#content"].send_keys(str(plain))
    page["#new-password"].send_keys("pässword")
    page["#repeated-password"].send_keys("pässword", Keys.ENTER)
    assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-pwri_password", "pässword",
                   stdin=page.saved()) == PLAINTEXT


def test_many_recipients_and_large_content(page):
    page.load(with_recipients(sealed(os.urandom(100 << 20)), 10_000))
    assert "10000 recipients" in page["#summary"].text
    assert len(page.browser.find_elements("css selector", "li")) < 1000
    page["#password"].send_keys("secret", Keys.ENTER)
    page.wait(page["#cancel"].is_displayed)
    page["#cancel"].click()
    page.wait(lambda: page["#open-status"].text == "Cancelled.")
    page.open("secret")
    assert str(100 << 20) in page["#plaintext-size"].text


def test_a_larger_file_is_left_to_the_command(page):
    page.load(bytes((128 << 20) + 1))
    assert "command" in page["#status"].text
