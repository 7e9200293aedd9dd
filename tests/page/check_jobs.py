"""The page finishes ordinary jobs."""

import hashlib
import random
import re
from email.message import EmailMessage

import pytest
from browsing import sealed
from harness import CORPUS, PLAINTEXT, corpus_rows, encrypt, openssl
from mistaken_writer import recipient
from reference_writer import enveloped
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select
from wrappings import mail, mbox, pem

PDF = b"%PDF-1.4\n\xff\0 a report"


def signed_and_encrypted(keys, body):
    signed = openssl("cms", "-sign", "-signer", keys["p256"].cert, "-inkey", keys["p256"].key,
                     stdin=bytes(body))
    return openssl("cms", "-encrypt", "-aes128", "-from", "Sam <sam@example.org>", "-to",
                   "ada@example.org", "-subject", "=?utf-8?q?Gr=C3=BC=C3=9Fe?=", keys["rsa"].cert,
                   stdin=signed)


@pytest.mark.parametrize("encoding", [pytest.param("quoted-printable", marks=pytest.mark.quick),
                                      "base64", "8bit"])
def test_a_signed_and_encrypted_mail(page, keys, p12, encoding):
    body = EmailMessage()
    body.set_content("Schöne <b>Grüße</b>", charset="iso-8859-1", cte=encoding)
    body.add_attachment(PDF, "application", "pdf", filename="../Q3 report.pdf")
    page.load(signed_and_encrypted(keys, body), "mail.eml")
    assert not page.text("[data-kind=password]") and not page.text("#kinds")
    assert "Enter that too" in page.open_with_key(p12)
    assert "not the passphrase" in page.open("wrong", "#passphrase")
    assert "not verified" in page.open("pin", "#passphrase")
    assert all(words in page.text("#opened dl")
               for words in ("Sam <sam@example.org>", "ada@example.org", "Grüße"))
    assert page.text("#plaintext").strip() == "Schöne <b>Grüße</b>"
    name, saved = page.saved("#attachments button")
    assert name.endswith("Q3 report.pdf") and saved == PDF
    assert page.saved("#save-plaintext")[0] == "mail-opened.eml"


@pytest.mark.parametrize("plaintext, text", [
    (b"Content-Type: text/html\n\n<script>1</script><p>Hello &amp; <img src=x>bye", "Hello & bye"),
    ("Grüße".encode("latin-1"), "Grüße"), ("Grüße".encode("utf-16"), "Grüße")])
def test_text_is_shown_as_text(page, plaintext, text):
    page.load(sealed(plaintext))
    page.open("secret")
    assert re.sub(r"\s+", " ", page.text("#plaintext")).strip() == text


@pytest.mark.parametrize("name, saved", [
    ("smime.p7m", "smime.pdf"), ("report.pdf (1).p7m", "report.pdf"), (None, "pasted-opened.pdf"),
    ("report.pdf.p7m.p7m", "report.pdf"), ("report.pdf", "report-opened.pdf")])
def test_a_pdf_is_saved_as_one(page, name, saved):
    if name:
        page.load(sealed(PDF), name)
    else:
        page.hand_over("paste", pem(sealed(PDF)).decode())
    page.open("secret")
    assert "a PDF document" in page.text("#plaintext-size")
    assert page.saved("#save-plaintext") == (saved, PDF)


def test_the_envelopes_of_an_mbox_and_of_a_text(page, keys):
    body = b"Content-Type: text/plain\n\ntwo"
    page.load(mbox(mail(encrypt("--to", keys["rsa"].cert)), mail(sealed(body))), "inbox.mbox")
    first, second = (option.text for option in page.all("#envelope option"))
    assert "pears" in first and "CN=rsa" in first
    assert "mail 2" in second and "password" in second
    Select(page["#envelope"]).select_by_value("2")
    page.settle()
    page.open("secret")
    assert page.text("#plaintext").strip() == "two"
    assert page.saved("#save-plaintext")[0] == "inbox-2-opened.eml"
    entries = (key + b": |\n" + pem(sealed(key)) for key in (b"user", b"db_password"))
    page.load(b"".join(entries), "a.yml")
    assert "db_password" in page.all("#envelope option")[1].text


def test_hints_are_the_page_s_own(page, suite, keys):
    costly = enveloped(PLAINTEXT, lambda cek: recipient(cek, "none", "a"))
    costly[1][0][1][0][1][1][1].value = b"\x7f\xff\xff\xff"
    for number, message in enumerate([suite.message("content-idea-cbc-0-bytes"), bytes(costly),
                                      suite.message("kek-skipjack-cbc"), b"plain text",
                                      keys["rsa"].cert.read_bytes(), b"\xfd7zXZ\0" + bytes(50)]):
        page.load(message, f"{number}.p7m")
        said = page.text("#current")
        assert re.search("cannot be|holds no|did not work", said), said
        assert not re.search(r"--[a-z]|Debian|max[A-Z]|`cmsenv", said), said


@pytest.mark.quick
def test_a_bare_recipient_has_its_steps_and_its_likely_mistake(page):
    page.load(bytes(recipient(bytes(range(16)), "none", "a")), "right.der")
    page.open("a")
    assert page.text("#unwrapped") == bytes(range(16)).hex()
    assert "formatted CEK block" in page.text("#steps")
    page.load(bytes(recipient(bytes(16), "again from the IV", "a")), "wrong.der")
    assert "again from the IV" in page.open("a") and "Likely mistake" in page.text("#steps")


def test_a_shared_key_and_detached_content(page, suite):
    page.load(encrypt("--kek", "hex:" + "ab" * 16, "--kek-id", "01"))
    assert "in hex" in page.open("abc", "#kek")
    assert "does not open" in page.open("cd" * 16, "#kek")
    assert page.open("AB:" * 16, "#kek") == "Opened."
    page.load(suite.message("enveloped-detached"), "detached.p7m")
    assert "another file" in page.open("correct horse")
    page["#ciphertext"].send_keys(str(suite.folder / "enveloped-detached.bin"))
    assert page.open("correct horse") == "Opened."


@pytest.mark.parametrize("row", corpus_rows(lambda row: row["expect"] == "open" and re.match(
    "rfc4134/5|rfc9690|protected-|cryptostore/enveloped-(pwri|kari)-0[06]", row["path"])))
def test_the_corpus(page, row):
    page.load((CORPUS / row["path"]).read_bytes())
    page["#peel"].click()
    for radio in page.all("#by-" + row["secret_kind"]):
        page.run("arguments[0].click()", radio)
    if row["secret_kind"] == "key":
        page.open_with_key((CORPUS / row["secret"]).read_bytes())
    else:
        page.open(row["secret"])
    assert hashlib.sha256(page.saved("#save-plaintext")[1]).hexdigest() == row["sha256"]


def encrypted(page, content):
    page.choose("#content", content, "content.bin")
    page["#new-password"].send_keys("pässword")
    page["#repeated-password"].send_keys("pässword")
    return page.saved("#seal button")[1]


@pytest.mark.quick
def test_openssl_opens_what_it_encrypts(page):
    assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-pwri_password", "pässword",
                   stdin=encrypted(page, PLAINTEXT)) == PLAINTEXT
    assert "Saved as" in page.text("#seal-status")
    page["#new-password"].send_keys("x", Keys.TAB)
    assert not page.text("#seal-status")


@pytest.mark.quick
@pytest.mark.parametrize("cipher", ["-aes-256-gcm", "-aes-192-gcm", "-aes-128-cbc", "-aes-192-cbc"])
def test_content_that_is_large_enough_for_web_crypto(page, keys, cipher):
    """Chromium refuses AES-192, which the library then does itself."""
    content = random.randbytes(600_001)
    page.load(openssl("cms", "-encrypt", "-binary", "-outform", "der", cipher, "-recip",
                      keys["rsa"].cert, "-keyopt", "rsa_padding_mode:oaep", stdin=content))
    assert page.open_with_key(keys["rsa"].key.read_bytes(), name="rsa.key") == "Opened."
    assert page.saved("#save-plaintext")[1] == content
    assert openssl("cms", "-decrypt", "-binary", "-inform", "der", "-pwri_password", "pässword",
                   stdin=encrypted(page, content)) == content


def test_it_loads_its_own_output_at_the_limit_and_no_larger_file(page):
    page.load(encrypted(page, bytes(128 << 20)))
    assert page.open("pässword") == "Opened." and not page.text("#seal-status")
    page.load(bytes((129 << 20) + 1), "larger")
    assert "command" in page.text("#status")


def test_the_example(page):
    page["#example"].click()
    page.wait(lambda: "example" in page.text("#open-status"))
    page["#trace"].click()
    assert "does not open" in page.open("wrong")
    page.open("example")
    assert "in your browser" in page.text("#plaintext") and "check value" in page.text("#steps")
