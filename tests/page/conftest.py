"""The page in a headless browser, which CMSENV_BROWSER names. `tools/page test` starts these."""

import json
import os
import shutil

import pytest
from browsing import PAGE, Page
from harness import ROOT, openssl
from selenium import webdriver
from selenium.webdriver.chrome.service import Service as ChromeService
from selenium.webdriver.firefox.service import Service as FirefoxService

IN_FIREFOX = os.environ.get("CMSENV_BROWSER") == "firefox"


def firefox(downloads):
    options = webdriver.FirefoxOptions()
    options.binary_location = "/usr/bin/firefox-esr"
    options.add_argument("-headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(downloads))
    options.set_preference("browser.download.alwaysOpenPanel", False)
    options.set_preference("pdfjs.disabled", True)
    service = FirefoxService(str(ROOT / "build/conda/geckodriver/bin/geckodriver"),
                             log_path=os.devnull)
    return webdriver.Firefox(service=service, options=options)


def chromium(downloads):
    options = webdriver.ChromeOptions()
    options.add_argument("--headless=new")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "ALL"})
    driver = webdriver.Chrome(service=ChromeService("/usr/bin/chromedriver"), options=options)
    driver.execute_cdp_cmd("Page.setDownloadBehavior",
                           {"behavior": "allow", "downloadPath": str(downloads)})
    return driver


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    downloads = tmp_path_factory.mktemp("downloads")
    with (firefox if IN_FIREFOX else chromium)(downloads) as driver:
        driver.downloads = downloads
        driver.set_script_timeout(120)
        yield driver


@pytest.fixture
def page(browser, tmp_path):
    """In Chromium, it also holds that the page has made no request, and logged no error."""
    shutil.rmtree(browser.downloads)
    browser.downloads.mkdir()
    browser.set_window_size(1280, 900)
    yield Page(browser, tmp_path)
    if IN_FIREFOX:
        return
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = {event["params"]["request"]["url"] for event in events
            if event["method"] == "Network.requestWillBeSent"}
    assert {url for url in urls
            if not url.startswith(("blob:", "data:", "chrome"))} == {PAGE.as_uri()}
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]


@pytest.fixture(scope="session")
def p12(keys):
    return openssl("pkcs12", "-export", "-inkey", keys["rsa"].key, "-in", keys["rsa"].cert,
                   "-passout", "pass:pin")
