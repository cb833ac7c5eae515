package dev.toolbridge.internal.netty.net.server;

import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.CertificateFactory;
import java.util.Map;

/** A subclass only to reach Netty's reader of keys. */
abstract class PemKeys extends SslContext {
    private static final Map<String, String> SIGNATURES =
            Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA", "DSA", "SHA256withDSA");

    private PemKeys() {}

    /** Neither TLS provider checks this; with another certificate's key they start, and fail every handshake. */
    static void requirePair(Path certificates, Path key) {
        try (InputStream chain = Files.newInputStream(certificates)) {
            PublicKey certified = CertificateFactory.getInstance("X.509")
                    .generateCertificate(chain)
                    .getPublicKey();
            if (!arePair(toPrivateKey(key.toFile(), null), certified)) {
                throw new IllegalArgumentException(key + " is not the key of the first certificate in " + certificates);
            }
        } catch (GeneralSecurityException | IOException cannotTell) {
            // The context has taken both files, so they may well work.
        }
    }

    private static boolean arePair(PrivateKey secret, PublicKey certified) throws GeneralSecurityException {
        Signature signature =
                Signature.getInstance(SIGNATURES.getOrDefault(secret.getAlgorithm(), secret.getAlgorithm()));
        signature.initSign(secret);
        byte[] signed = signature.sign();
        try {
            signature.initVerify(certified);
            return signature.verify(signed);
        } catch (InvalidKeyException | SignatureException ofAnotherKind) {
            return false;
        }
    }
}
