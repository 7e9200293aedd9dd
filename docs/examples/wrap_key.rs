//! Wraps a key for a password, unwraps it again, and writes the PasswordRecipientInfo.
//!     rustc --edition 2021 wrap_key.rs && ./wrap_key CEK_IN_HEX PASSWORD > pwri.der
use std::{error::Error, ffi::c_void, ffi::CStr, io::Write, os::raw::c_char, ptr, slice};

#[repr(C)]
struct Buffer(*mut u8, usize);

#[link(name = "cmsenv")]
extern "C" {
    fn cmsenv_new() -> *mut c_void;
    fn cmsenv_free(env: *mut c_void);
    fn cmsenv_buffer_free(buffer: *mut Buffer);
    fn cmsenv_error(env: *const c_void) -> *const c_char;
    fn cmsenv_set_cek(env: *mut c_void, cek: *const u8, size: usize) -> i32;
    fn cmsenv_add_password(env: *mut c_void, password: *const u8, size: usize) -> i32;
    fn cmsenv_use_password(env: *mut c_void, password: *const u8, size: usize) -> i32;
    fn cmsenv_wrap(env: *mut c_void, info: *mut Buffer) -> i32;
    fn cmsenv_unwrap_buffer(env: *mut c_void, cek: *mut Buffer, info: *const u8, size: usize) -> i32;
}

fn wrap_and_check(cek: &[u8], password: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut info, mut again) = (Buffer(ptr::null_mut(), 0), Buffer(ptr::null_mut(), 0));
    // SAFETY: the library copies its inputs, and what it gives is copied before it is freed.
    unsafe {
        let env = cmsenv_new();
        let result = if cmsenv_set_cek(env, cek.as_ptr(), cek.len()) != 0
            || cmsenv_add_password(env, password.as_ptr(), password.len()) != 0
            || cmsenv_wrap(env, &mut info) != 0
            || cmsenv_use_password(env, password.as_ptr(), password.len()) != 0
            || cmsenv_unwrap_buffer(env, &mut again, info.0, info.1) != 0
        {
            Err(CStr::from_ptr(cmsenv_error(env)).to_string_lossy().into())
        } else if slice::from_raw_parts(again.0, again.1) != cek {
            Err("another key came back".into())
        } else {
            Ok(slice::from_raw_parts(info.0, info.1).to_vec())
        };
        cmsenv_buffer_free(&mut again);
        cmsenv_buffer_free(&mut info);
        cmsenv_free(env);
        result
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = std::env::args().collect();
    if words.len() != 3 || words[1].len() % 2 != 0 || !words[1].bytes().all(|each| each.is_ascii_hexdigit()) {
        return Err("usage: wrap_key CEK_IN_HEX PASSWORD".into());
    }
    let byte_at = |at: usize| u8::from_str_radix(&words[1][at..at + 2], 16);
    let cek: Vec<u8> = (0..words[1].len()).step_by(2).map(byte_at).collect::<Result<_, _>>()?;
    let mut out = std::io::stdout();
    out.write_all(&wrap_and_check(&cek, words[2].as_bytes())?)?;
    Ok(out.flush()?)
}
