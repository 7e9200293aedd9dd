import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.Security;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1Primitive;
import org.bouncycastle.asn1.DERSet;
import org.bouncycastle.asn1.cms.Attribute;
import org.bouncycastle.asn1.cms.AttributeTable;
import org.bouncycastle.asn1.cms.CMSAttributes;
import org.bouncycastle.asn1.cms.CMSObjectIdentifiers;
import org.bouncycastle.asn1.cms.ContentInfo;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.cms.*;
import org.bouncycastle.cms.jcajce.*;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.bouncycastle.operator.GenericKey;
import org.bouncycastle.operator.OutputAEADEncryptor;
import org.bouncycastle.operator.OutputEncryptor;
import org.bouncycastle.util.encoders.Hex;

/**
 * Drives Bouncy Castle. Each line of input is a tab-separated request, and each line of output is
 * hex, or "failed" and the reason.
 *
 * <pre>
 * open FILE password|kek|key SECRET
 * seal HEX PASSWORD CONTENT_CIPHER KEK_CIPHER PRF
 * </pre>
 *
 * With the argument "batch" it answers `cmsenv conform --batch` instead, as a decoder or a writer.
 */
public class Peer {
    static Recipient credential(RecipientInformation info, String kind, String secret, boolean hasTag) throws Exception {
        if (info instanceof PasswordRecipientInformation && kind.equals("password"))
            return new JcePasswordEnvelopedRecipient(secret.toCharArray()).setProvider("BC");
        if (info instanceof KEKRecipientInformation)
            return new JceKEKEnvelopedRecipient(new SecretKeySpec(Hex.decode(secret), "AES")).setProvider("BC");
        PrivateKey key;
        try (PEMParser parser = new PEMParser(new StringReader(secret))) {
            key = new JcaPEMKeyConverter().setProvider("BC").getPrivateKey((PrivateKeyInfo) parser.readObject());
        }
        if (info instanceof KeyAgreeRecipientInformation)
            return new JceKeyAgreeEnvelopedRecipient(key).setProvider("BC");
        if (hasTag)
            return new JceKeyTransAuthEnvelopedRecipient(key).setProvider("BC");
        return new JceKeyTransEnvelopedRecipient(key).setProvider("BC");
    }

    static byte[] open(byte[] bytes, String kind, String secret) throws Exception {
        ContentInfo message = ContentInfo.getInstance(ASN1Primitive.fromByteArray(bytes));
        boolean hasTag = message.getContentType().equals(CMSObjectIdentifiers.authEnvelopedData);
        RecipientInformationStore recipients = hasTag
            ? new CMSAuthEnvelopedData(message).getRecipientInfos()
            : new CMSEnvelopedData(message).getRecipientInfos();
        Exception failure = new Exception("there is no recipient");
        for (RecipientInformation info : recipients.getRecipients()) {
            try {
                return info.getContent(credential(info, kind, secret, hasTag));
            } catch (Exception each) {
                failure = each;
            }
        }
        throw failure;
    }

    static byte[] open(String[] request) throws Exception {
        String secret = request[2].equals("key") ? Files.readString(Path.of(request[3])) : request[3];
        return open(Files.readAllBytes(Path.of(request[1])), request[2], secret);
    }

    static ASN1ObjectIdentifier cipher(String name) throws Exception {
        return (ASN1ObjectIdentifier) CMSAlgorithm.class.getField(name).get(null);
    }

    static byte[] seal(String[] request) throws Exception {
        CMSTypedData content = new CMSProcessableByteArray(Hex.decode(request[1]));
        RecipientInfoGenerator recipient =
            new JcePasswordRecipientInfoGenerator(cipher(request[4]), request[2].toCharArray())
                .setProvider("BC")
                .setPRF((PasswordRecipient.PRF) PasswordRecipient.PRF.class.getField(request[5]).get(null));
        OutputEncryptor encryptor = new JceCMSContentEncryptorBuilder(cipher(request[3])).setProvider("BC").build();
        if (request[3].endsWith("GCM")) {
            CMSAuthEnvelopedDataGenerator generator = new CMSAuthEnvelopedDataGenerator();
            generator.addRecipientInfoGenerator(recipient);
            generator.setAuthenticatedAttributeGenerator(new SimpleAttributeTableGenerator(
                new AttributeTable(new Attribute(
                    CMSAttributes.contentType,
                    new DERSet(CMSObjectIdentifiers.data)))));
            return generator.generate(content, (OutputAEADEncryptor) encryptor).toASN1Structure().getEncoded();
        }
        CMSEnvelopedDataGenerator generator = new CMSEnvelopedDataGenerator();
        generator.addRecipientInfoGenerator(recipient);
        return generator.generate(content, encryptor).getEncoded();
    }

    static byte[] work(JsonObject each) throws Exception {
        String kind = each.has("password") ? "password" : each.has("kek") ? "kek" : "key";
        String secret = each.get(kind).getAsString();
        if (each.has("message"))
            return open(Hex.decode(each.get("message").getAsString()), kind, secret);
        if (each.has("plaintext"))
            return seal(new String[] {"seal", each.get("plaintext").getAsString(), secret, "AES256_CBC", "AES256_CBC", "HMacSHA256"});
        return new JcePasswordRecipientInfoGenerator(CMSAlgorithm.AES256_CBC, secret.toCharArray())
            .setProvider("BC")
            .generate(new GenericKey(new AlgorithmIdentifier(CMSAlgorithm.AES256_CBC), Hex.decode(each.get("cek").getAsString())))
            .getEncoded();
    }

    static JsonObject answer(JsonObject each) {
        JsonObject answer = new JsonObject();
        try {
            if (each.has("content"))
                answer.addProperty("skip", true);
            else
                answer.addProperty("output", Hex.toHexString(work(each)));
        } catch (Exception failure) {
            answer.addProperty("error", failure.toString());
        }
        return answer;
    }

    public static void main(String[] arguments) throws Exception {
        Security.addProvider(new BouncyCastleProvider());
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = in.readLine()) != null;) {
            if (arguments.length > 0) {
                System.out.println(answer(JsonParser.parseString(line).getAsJsonObject()));
                continue;
            }
            String[] request = line.split("\t", -1);
            try {
                System.out.println(Hex.toHexString(request[0].equals("open") ? open(request) : seal(request)));
            } catch (Exception failure) {
                System.out.println("failed: " + failure.toString().replace('\n', ' '));
            }
        }
    }
}
