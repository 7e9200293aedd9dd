// Answers `cmsenv conform --batch` with Bouncy Castle. Put your own decoder in place of open().
//   cmsenv conform --batch -- java -cp bcprov.jar:bcpkix.jar:bcutil.jar:gson.jar BatchDriver.java
import com.google.gson.*;
import java.io.*;
import java.util.HexFormat;
import org.bouncycastle.cms.*;
import org.bouncycastle.cms.jcajce.JcePasswordEnvelopedRecipient;
import org.bouncycastle.jce.provider.BouncyCastleProvider;

public class BatchDriver {
    static byte[] open(byte[] message, String password) throws Exception {
        var recipient = new CMSEnvelopedData(message).getRecipientInfos().get(new PasswordRecipientId());
        return recipient.getContent(new JcePasswordEnvelopedRecipient(password.toCharArray()).setProvider("BC"));
    }

    public static void main(String[] arguments) throws IOException {
        java.security.Security.addProvider(new BouncyCastleProvider());
        var in = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        var out = new PrintStream(System.out, true, "UTF-8");
        for (String line; (line = in.readLine()) != null; ) {
            JsonObject each = JsonParser.parseString(line).getAsJsonObject(), answer = new JsonObject();
            try {
                if (!each.has("password") || each.has("content")) answer.addProperty("skip", true);
                else answer.addProperty("output", HexFormat.of().formatHex(open(
                    HexFormat.of().parseHex(each.get("message").getAsString()), each.get("password").getAsString())));
            } catch (Exception refusal) {
                answer.addProperty("error", refusal.toString());
            }
            out.println(answer);
        }
    }
}
