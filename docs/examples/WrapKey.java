// Wraps a key for a password, unwraps it again, and writes the PasswordRecipientInfo.
//   java -cp /usr/share/java/jna.jar WrapKey.java CEK_IN_HEX PASSWORD > pwri.der
import com.sun.jna.*;
import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;

public class WrapKey {
    public interface Cmsenv extends Library { // long stands for size_t, so this needs a 64-bit system
        Pointer cmsenv_new();
        void cmsenv_free(Pointer env);
        void cmsenv_buffer_free(Buffer buffer);
        String cmsenv_error(Pointer env);
        int cmsenv_set_cek(Pointer env, byte[] cek, long size);
        int cmsenv_add_password(Pointer env, byte[] password, long size);
        int cmsenv_use_password(Pointer env, byte[] password, long size);
        int cmsenv_wrap(Pointer env, Buffer info);
        int cmsenv_unwrap_buffer(Pointer env, Buffer cek, Pointer info, long size);
    }

    @Structure.FieldOrder({"data", "size"})
    public static class Buffer extends Structure {
        public Pointer data;
        public long size;
    }

    static byte[] wrapAndCheck(byte[] cek, byte[] password) throws IOException {
        Cmsenv c = Native.load("cmsenv", Cmsenv.class, Map.of(Library.OPTION_STRING_ENCODING, "UTF-8"));
        Pointer env = c.cmsenv_new();
        Buffer info = new Buffer(), again = new Buffer();
        try {
            if (c.cmsenv_set_cek(env, cek, cek.length) != 0
                || c.cmsenv_add_password(env, password, password.length) != 0
                || c.cmsenv_wrap(env, info) != 0
                || c.cmsenv_use_password(env, password, password.length) != 0
                || c.cmsenv_unwrap_buffer(env, again, info.data, info.size) != 0)
                throw new IOException(c.cmsenv_error(env));
            if (!Arrays.equals(again.data.getByteArray(0, (int) again.size), cek))
                throw new IOException("another key came back");
            return info.data.getByteArray(0, (int) info.size);
        } finally {
            c.cmsenv_buffer_free(again);
            c.cmsenv_buffer_free(info);
            c.cmsenv_free(env);
        }
    }

    public static void main(String[] words) {
        try (var out = new FileOutputStream(FileDescriptor.out)) {
            if (words.length != 2) throw new IOException("usage: WrapKey CEK_IN_HEX PASSWORD");
            out.write(wrapAndCheck(HexFormat.of().parseHex(words[0]), words[1].getBytes(StandardCharsets.UTF_8)));
        } catch (IOException | IllegalArgumentException failure) {
            System.err.println(failure.getMessage());
            System.exit(1);
        }
    }
}
