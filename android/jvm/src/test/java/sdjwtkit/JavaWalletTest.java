package sdjwtkit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ExecutionException;
import kotlin.Pair;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sdjwtkit.support.PartiesKt;
import sdjwtkit.support.TestIssuer;
import sdjwtkit.support.TestIssuerKt;
import sdjwtkit.support.TestVerifier;
import sdjwtkit.support.VcKt;

/** A wallet from Java, whose keys and transport block. */
class JavaWalletTest {
    private static final class MapKeys implements Blocking.Keys {
        final Map<String, SoftwareKey> keys = new HashMap<>();

        @Override
        public List<PublicKey> create(List<String> names) throws SdJwtException {
            for (String name : names) keys.put(name, SoftwareKey.generate());
            return names.stream().map(name -> keys.get(name).publicKey()).toList();
        }

        @Override
        public Signer find(String name) {
            return Blocking.signer(keys.get(name).publicKey(), keys.get(name)::signature);
        }

        @Override
        public void delete(String name) {
            keys.remove(name);
        }
    }

    @Test
    void aBatchComesAfterASignInAndIsRefreshed(@TempDir Path folder) throws Exception {
        MapKeys keys = new MapKeys();
        TestIssuer issuer = new TestIssuer();
        List<String> attested = new ArrayList<>();
        Attester attester = Blocking.attester(request -> {
            attested.add(request.getKind().getName());
            return TestIssuerKt.attestationFor(request);
        });
        CredentialStore store = new CredentialStore(folder.toString(), new byte[32]);
        WalletOptions options = TestIssuerKt.getReceiving().withCopies(2);
        try (Wallet wallet =
                        new Wallet(store, Blocking.keyProvider(keys), new VerifierTrust(), attester, options, issuer);
                CredentialOffer offer = Futures.readOffer(wallet, issuer.offerWithSignIn()).get()) {
            String url = ((IssuanceStep.Authorize) Futures.accept(offer).get()).getUrl();
            IssuanceStep.Stored stored = (IssuanceStep.Stored) Futures.resume(wallet, issuer.signIn(url)).get();
            assertEquals(2, stored.getCredentials().get(0).getCopies());
            assertEquals(3, keys.keys.size());
            assertEquals(List.of("wallet"), attested);

            Refreshed refreshed = Futures.refresh(wallet).get().get(0);
            assertNull(ErrorsKt.getException(refreshed));
            assertEquals(3, Futures.readIssuer(wallet, refreshed.getIssuer()).get().getCredentials().size());
        }
    }

    @Test
    @SuppressWarnings({"rawtypes", "unchecked"})
    void aRefusedResponseIsSentAgainAndItsCredentialRemoved(@TempDir Path folder) throws Exception {
        MapKeys keys = new MapKeys();
        PublicKey key = keys.create(List.of("key")).get(0);
        String token = Futures.issue(VcKt.getVcIssuer(), PartiesKt.CLAIMS, key, PartiesKt.getIssuerKey()).get();
        CredentialStore store = new CredentialStore(folder.toString(), new byte[32]);
        HeldCopy copy = new HeldCopy(new Holder(PartiesKt.getTrust()).importCredential(token), "key");
        String id = store.add(List.of(copy), CopyPolicy.REUSABLE).getId();

        Queue<HttpResponse> answers = new ArrayDeque<>();
        answers.add(new HttpResponse(503, List.of(), "{\"error\":\"busy\"}".getBytes(StandardCharsets.UTF_8)));
        answers.add(new HttpResponse(200, List.of(), new byte[0]));
        TestVerifier verifier = new TestVerifier();
        String signed = verifier.request(new Pair<>("response_uri", "https://verifier.example/response"));
        List<Integer> traced = new ArrayList<>();
        try (Wallet wallet = new Wallet(
                        store,
                        Blocking.keyProvider(keys),
                        verifier.getRegistered(),
                        new WalletOptions().withTimeoutMillis(5000L),
                        Blocking.transport(sent -> answers.remove()),
                        event -> traced.add(event.getHttpStatus()));
                PresentationRequest request =
                        Futures.readRequest(wallet, verifier.link(new Pair<>("request", signed))).get()) {
            List<Candidate> choice = request.getMatches().defaultChoice();
            SdJwtException refusal =
                    Futures.refusalIn(assertThrows(ExecutionException.class, Futures.respond(request, choice)::get));
            assertEquals("response", ErrorsKt.getStep(refusal).getName());
            assertEquals("busy", ErrorsKt.getPeerError(refusal).getError());
            assertEquals("sent", Futures.resend(request).get().getOutcome().getName());
            assertEquals(List.of(503, 200), traced);

            Futures.remove(wallet, id).get();
            assertEquals(Map.of(), keys.keys);
        }
    }
}
