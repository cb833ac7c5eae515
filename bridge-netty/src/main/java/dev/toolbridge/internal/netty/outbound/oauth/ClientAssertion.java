package dev.toolbridge.internal.netty.outbound.oauth;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.toolbridge.internal.core.text.SavedText;
import dev.toolbridge.internal.core.text.Secrets;
import dev.toolbridge.internal.netty.config.OAuthConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.interfaces.ECPrivateKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The JWT by which a client with a private key proves who it is (RFC 7523). */
final class ClientAssertion {
    private static final Duration LIFETIME = Duration.ofMinutes(5);
    private static final Pattern PEM = Pattern.compile("-----BEGIN PRIVATE KEY-----([^-]+)-----END");

    private ClientAssertion() {}

    /** Blocks. The key is read each time, so it can be replaced while the bridge runs. */
    static String sign(OAuthConfig.SigningKey key, String clientId, String audience, Instant now) {
        JWTClaimsSet claims = new JWTClaimsSet.Builder()
                .issuer(clientId)
                .subject(clientId)
                .audience(audience)
                .jwtID(Secrets.randomId())
                .claim("iat", now.getEpochSecond())
                .claim("exp", now.plus(LIFETIME).getEpochSecond())
                .build();
        try {
            PrivateKey privateKey = read(key.file());
            JWSSigner signer =
                    privateKey instanceof ECPrivateKey curved ? new ECDSASigner(curved) : new RSASSASigner(privateKey);
            JWSAlgorithm natural =
                    signer instanceof ECDSASigner curved ? curved.supportedECDSAAlgorithm() : JWSAlgorithm.RS256;
            JWSAlgorithm algorithm = key.algorithm() == null ? natural : JWSAlgorithm.parse(key.algorithm());
            SignedJWT jwt = new SignedJWT(
                    new JWSHeader.Builder(algorithm).keyID(key.id()).build(), claims);
            jwt.sign(signer);
            return jwt.serialize();
        } catch (JOSEException | IllegalArgumentException e) {
            throw new OAuthException("cannot sign with \"oauth.privateKeyFile\": " + e.getMessage());
        }
    }

    private static PrivateKey read(Path file) {
        try {
            Matcher pem = PEM.matcher(SavedText.decode(Files.readAllBytes(file)));
            PKCS8EncodedKeySpec encoded =
                    new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(pem.find() ? pem.group(1) : ""));
            try {
                return KeyFactory.getInstance("EC").generatePrivate(encoded);
            } catch (InvalidKeySpecException notCurved) {
                return KeyFactory.getInstance("RSA").generatePrivate(encoded);
            }
        } catch (IOException e) {
            throw new OAuthException("cannot read \"oauth.privateKeyFile\"");
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new OAuthException(
                    "\"oauth.privateKeyFile\" must hold an RSA or EC key as unencrypted PKCS #8 (BEGIN PRIVATE KEY); "
                            + "convert it with: openssl pkcs8 -topk8 -nocrypt");
        }
    }
}
