"""The page says nothing that is not so."""

import json
import os
import re

import pytest
from browsing import PAGE, sealed
from der import Envelope
from harness import PLAINTEXT, QUICK, encrypt, findings, openssl
from large_messages import with_recipients
from selenium.webdriver import ActionChains, Keys
from wrappings import pem

HOSTILE = "<img src=x onerror=alert(1)>"


def shown_findings(page):
    return page.run("""return [...document.querySelectorAll("#findings .where")].map(each =>
        [each.parentNode.querySelector(".message").textContent, each.textContent])""")


def assert_findings_are_lint_s(page, message, name="message.p7m"):
    page.load(message, name)
    assert shown_findings(page) == [
        [each["message"].partition("; --")[0],  # the page has no options to advise on
         "{field} at offset {offset} · {rule} · {section}".format(**each)]
        for each in findings(message)], name


def damaged(kind):
    message = sealed(PLAINTEXT)
    if kind == "base64":
        return pem(message)[:150] + b"!" + pem(message)[151:]
    at = message.index(b"\x02\x01\x00\xa0") + 4
    return message[:60] if kind == "cut" else message[:at] + b"\x7f" + message[at + 1:]


@pytest.mark.quick
@pytest.mark.parametrize("kind", ["cut", "length", "base64"])
def test_a_broken_message_has_lint_s_error_which_leads_to_its_bytes(page, kind):
    assert_findings_are_lint_s(page, damaged(kind))
    assert "Broken" in page.text("#summary") and "conforms" not in page.text("#findings")
    page["#findings li:last-child button"].click()
    assert page.all("#hex .marked") and "ContentInfo" not in page.text("#selected")


def test_the_findings_of_every_case_are_lint_s(page, suite):
    for name in suite.cases:
        if not re.search("idea|rc5|skipjack|ml-kem|kem-ciphertext", name):
            assert_findings_are_lint_s(page, suite.message(name), name)


def test_findings_past_a_hundred_are_counted(page):
    envelope = Envelope(sealed(PLAINTEXT))
    envelope.recipients[:] = envelope.recipients[:1] * 130
    page.load(bytes(envelope))
    assert "30 more findings of the rule few-iterations" in page.text("#findings")


@pytest.mark.quick
def test_nothing_is_carried_over_to_the_next_message(page, keys, p12):
    page.load(encrypt("--to", keys["rsa"].cert), "first.p7m")
    assert page.open_with_key(p12, "pin") == "Opened."
    page["#copy-hex"].click()
    page.wait(lambda: page.text("#copied"))
    page.load(encrypt(*QUICK, "--to", keys["other"].cert), "second.p7m")
    assert not (page.text("#copied") or page.text("#opened") or page.text("#key-name"))
    page["#by-password"].click()
    assert page.open("secret") == "Opened."


def test_a_large_message_shows_nothing_of_the_last_and_can_be_cancelled(page):
    page.load(sealed(PLAINTEXT))
    large = with_recipients(sealed(os.urandom(100 << 20)), 10_000)
    page.choose("#message", large, "large.p7m")
    page.wait(lambda: page.text("#name") == "large.p7m")
    assert not page.all("#findings li, #tree li")
    ActionChains(page.browser).send_keys(Keys.ESCAPE).perform()
    page.wait(lambda: page.text("#open-status") == "Cancelled.")
    page["#message"].send_keys(str(page.folder / "large.p7m"))
    page.wait(lambda: "10,000 recipients" in page.text("#summary"))
    assert "Cancelled" not in page.text("main") and len(page.all("li")) < 1000
    page.open("secret")
    assert f"{100 << 20:,} bytes" in page.text("#plaintext-size")


@pytest.mark.quick
@pytest.mark.parametrize("form", [["-nodetach", "-outform", "der"], []], ids=["der", "clear"])
def test_a_file_that_is_only_signed(page, keys, form):
    page.load(openssl("cms", "-sign", "-signer", keys["rsa"].cert, "-inkey", keys["rsa"].key, *form,
                      stdin=b"Content-Type: text/plain\r\n\r\nan invoice"))
    assert "signed, not encrypted" in page.text("#summary")
    assert "Not verified" in page.text("#summary")
    assert "an invoice" in page.text("#plaintext") and not page.text("#open")
    assert "roken" not in page.text("main")


def copied(page, name):
    page.run("navigator.clipboard.writeText = async text => { window.copied = text }")
    next(row for row in page.all("#tree li") if name in row.text).click()
    marked = page.text("#tree .marked")
    for passed in (page["#tree li:last-child"], page["[data-offset='8']"]):
        page.run("arguments[0].scrollIntoView({block: 'nearest'})", passed)
        ActionChains(page.browser).move_to_element(passed).perform()
    page["#copy-hex"].click()
    page.wait(lambda: page.text("#copied") == "Copied.")
    assert page.text("#tree .marked") == marked
    return bytes.fromhex(page.run("return window.copied"))


def test_what_is_copied_is_the_contents_of_what_is_marked(page):
    message = encrypt(*QUICK)
    page.load(message)
    assert message[1] == 0x80 and copied(page, "ContentInfo") == message[2:-2]
    salt = copied(page, "salt")
    page["#tree li:last-child"].click()
    assert len(salt) == 16 + len("cmsenv-aead") and not page.text("#copied")
    page.load(message[:message.index(salt) + 5], "cut.p7m")
    assert copied(page, "salt") == salt[:5]
    assert copied(page, "ContentInfo") == message[2:message.index(salt) + 5]
    assert json.loads(page.saved("#save-json")[1])["values"][0]["type"] == "ContentInfo"


def test_nothing_becomes_markup(page, tmp_path):
    key, cert = tmp_path / "made.key", tmp_path / "cert"
    openssl("req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=" + HOSTILE, "-keyout",
            key, "-out", cert)
    page.load(openssl("cms", "-encrypt", "-aes128", cert, stdin=HOSTILE.encode()), HOSTILE)
    page.open_with_key(key.read_bytes())
    assert page.text("#plaintext") == HOSTILE and "onerror" in page.text("#recipients")
    assert not page.all("img") and "content=\"default-src 'none';" in PAGE.read_text()
