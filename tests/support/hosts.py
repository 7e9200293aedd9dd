"""Runs a host program, written in Python, around the C library."""

import sys
import textwrap

from harness import BUILD, tool

START = f"""
import os, resource, shutil, threading
from concurrent.futures import ThreadPoolExecutor
from ctypes import *
from ctypes import c_size_t as size

PATH = "{BUILD}/libcmsenv.so"
lib = CDLL(PATH)

def new(lib=lib):
    lib.cmsenv_new.restype = c_void_p
    return c_void_p(lib.cmsenv_new())

def open_buffer(env, message, lib=lib):
    return lib.cmsenv_open_buffer(env, (c_void_p * 2)(), message, size(len(message)))

def with_key(key, lib=lib):
    env = new(lib)
    assert lib.cmsenv_use_key(env, key, size(len(key)), None, size(0)) == 0
    return env
"""


def in_host(code, environment=None):
    """The code asserts what it expects."""
    tool(sys.executable, "-", stdin=(START + textwrap.dedent(code)).encode(), env=environment,
         timeout=120)
