// Wraps a key for a password, unwraps it again, and writes the PasswordRecipientInfo.
//
//	go build wrap_key.go && ./wrap_key CEK_IN_HEX PASSWORD > pwri.der
package main

// #cgo pkg-config: cmsenv
// #include <cmsenv.h>
import "C"
import (
	"bytes"
	"encoding/hex"
	"log"
	"os"
	"unsafe"
)

// The library copies its inputs, so it may be given pointers into Go's memory.
func wrapAndCheck(cek, password []byte) ([]byte, string) {
	env := C.cmsenv_new()
	var info, again C.cmsenv_buffer
	defer C.cmsenv_free(env)
	defer C.cmsenv_buffer_free(&info)
	defer C.cmsenv_buffer_free(&again)
	key, secret := unsafe.Pointer(&cek[0]), unsafe.Pointer(&password[0])
	if C.cmsenv_set_cek(env, key, C.size_t(len(cek))) != C.CMSENV_OK ||
		C.cmsenv_add_password(env, secret, C.size_t(len(password))) != C.CMSENV_OK ||
		C.cmsenv_wrap(env, &info) != C.CMSENV_OK ||
		C.cmsenv_use_password(env, secret, C.size_t(len(password))) != C.CMSENV_OK ||
		C.cmsenv_unwrap_buffer(env, &again, unsafe.Pointer(info.data), info.size) != C.CMSENV_OK {
		return nil, C.GoString(C.cmsenv_error(env))
	}
	if !bytes.Equal(unsafe.Slice((*byte)(again.data), again.size), cek) {
		return nil, "another key came back"
	}
	return C.GoBytes(unsafe.Pointer(info.data), C.int(info.size)), ""
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 || os.Args[1] == "" || os.Args[2] == "" {
		log.Fatal("usage: wrap_key CEK_IN_HEX PASSWORD")
	}
	cek, err := hex.DecodeString(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	info, failure := wrapAndCheck(cek, []byte(os.Args[2]))
	if info == nil {
		log.Fatal(failure)
	}
	if _, err := os.Stdout.Write(info); err != nil {
		log.Fatal(err)
	}
}
