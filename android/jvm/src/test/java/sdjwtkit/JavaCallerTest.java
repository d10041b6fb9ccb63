package sdjwtkit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sdjwtkit.support.PartiesKt;
import sdjwtkit.support.VcKt;

/** The three roles from Java, with no coroutine in sight. */
class JavaCallerTest {
    private final SoftwareKey issuerKey = SoftwareKey.generate();
    private final SoftwareKey holderKey = SoftwareKey.generate();
    private final Signer issuerSigner = Blocking.signer(issuerKey.publicKey(), issuerKey::signature);
    private final Signer holderSigner = Blocking.signer(holderKey.publicKey(), holderKey::signature);
    private final Trust trust = new Trust().withKey(issuerKey.publicKey(), null);
    private final KeyBinding.Required bound = PartiesKt.getBound();

    JavaCallerTest() throws SdJwtException {}

    private Selection selection() throws Exception {
        Issuer issuer = new Issuer(new IssuerOptions().withConcealAll(true));
        String token = Futures.issue(issuer, PartiesKt.CLAIMS, holderKey.publicKey(), issuerSigner).get();
        return new Holder(trust)
                .importCredential(token)
                .select(PathsKt.claimPaths("given_name"), bound, new PresentationOptions());
    }

    @Test
    void aCredentialIsIssuedPresentedAndVerified() throws Exception {
        Verified verified = new Verifier(trust).verify(Futures.present(selection(), holderSigner).get(), bound);
        assertEquals("Erika", PathsKt.get(verified, "given_name").getText());
        assertNull(PathsKt.get(verified, "address"));
    }

    @Test
    void aBatchIsStoredCheckedAndAnswersAQuery(@TempDir Path folder) throws Exception {
        Issuer issuer = new Issuer(new IssuerOptions().withVc(true).withConcealAll(true));
        String list = Futures.issueStatusList(
                        issuer, new StatusList(1, 8), new StatusListOptions(VcKt.STATUS_URL), issuerSigner)
                .get();
        Fetcher fetcher = Blocking.fetcher(request -> list.getBytes(StandardCharsets.UTF_8));
        BatchCopy copy = new BatchCopy(holderKey.publicKey(), "{" + VcKt.statusClaim(0, VcKt.STATUS_URL) + "}");
        List<String> tokens = Futures.issueBatch(issuer, PartiesKt.CLAIMS, List.of(copy), issuerSigner).get();
        Holder holder = new Holder(trust, new Policy().withVc(true));
        Credential credential = Futures.importBatch(holder, tokens, fetcher).get().get(0);
        assertEquals(CredentialStatus.VALID, Futures.status(holder, credential, fetcher).get());

        CredentialStore store = new CredentialStore(folder.toString(), new byte[32]);
        String id = store.add(List.of(new HeldCopy(credential, "key")), CopyPolicy.REUSABLE).getId();
        assertEquals(CredentialStatus.VALID, Futures.checkStatus(store, id, holder, fetcher).get().getStatus());
        DcqlRequest request = new DcqlRequest(VcKt.NAME_QUERY, bound);
        Matches matches = store.find(request);
        String vpToken =
                Futures.present(matches.answer(matches.defaultChoice()), Blocking.keyring(key -> holderSigner)).get();
        Verifier verifier = new Verifier(trust, new Policy().withVc(true));
        Verified verified = Futures.verifyVpToken(verifier, vpToken, request, fetcher).get().get(0).getVerified();
        assertEquals(CredentialStatus.VALID, Futures.status(verifier, verified, fetcher).get());
    }

    @Test
    void aStoreKeepsHistoryAndEntries(@TempDir Path folder) throws Exception {
        CredentialStore store = new CredentialStore(folder.toString(), new byte[32]).keepingHistory(true);
        String token = Futures.issue(VcKt.getVcIssuer(), PartiesKt.CLAIMS, holderKey.publicKey(), issuerSigner).get();
        Credential credential = new Holder(trust).importCredential(token);
        String id = store.add(List.of(new HeldCopy(credential, "key")), CopyPolicy.REUSABLE).getId();
        Futures.present(store.select(id, PathsKt.claimPaths("given_name"), bound, false, null), holderSigner).get();
        HistoryPage page = store.history(new HistoryFilter().withVerifier(bound.getAudience()), null, 10);
        assertEquals(id, page.getEntries().get(0).getPresentations().get(0).getCredentialId());

        store.putEntry(new SealedEntry("refresh", "a token"));
        assertEquals("a token", store.takeEntry("refresh", null).getValue());
    }

    @Test
    void anMdocGoesBesideAToleratedCredential() throws Exception {
        Issuer issuer = VcKt.getVcIssuer();
        String token = Futures.issue(issuer, PartiesKt.CLAIMS, holderKey.publicKey(), issuerSigner).get();
        List<Tolerance> tolerances = List.of(new Tolerance("missing-tilde"));
        Credential credential = new Holder(trust, new Policy().withVc(true).withTolerances(tolerances))
                .importCredential(token.substring(0, token.length() - 1));
        assertEquals(tolerances, credential.envelope().getTolerated());

        DcqlRequest request = new DcqlRequest(VcKt.MIXED_QUERY, bound).handlingExternally(List.of("mdl"));
        Matches matches = request.find(List.of(credential));
        List<ExternalPresentation> mdocs = List.of(new ExternalPresentation("mdl", "bWRvYw"));
        String vpToken = Futures.present(matches.answerWith(matches.defaultChoice(), mdocs), holderSigner).get();
        Fetcher offline = Blocking.fetcher(wanted -> {
            throw FetchException.unreachable("offline");
        });
        MixedVpToken mixed = Futures.verifyMixedVpToken(new Verifier(trust), vpToken, request, offline).get();
        assertEquals("id", mixed.getPresented().get(0).getQueryId());
        assertEquals(mdocs, mixed.getUnverified());
    }

    @Test
    void aStatusValueIsReadFromTheFailure() throws Exception {
        Issuer issuer = VcKt.getVcIssuer();
        StatusList list = new StatusList(2, 8);
        list.setStatus(0, 3);
        String signed = Futures.issueStatusList(issuer, list, new StatusListOptions(VcKt.STATUS_URL), issuerSigner).get();
        String claims = "{\"vct\":\"urn:example:id\"," + VcKt.statusClaim(0, VcKt.STATUS_URL) + "}";
        CompletableFuture<Credential> importing = Futures.importCredential(
                new Holder(trust, new Policy().withVc(true)),
                Futures.issue(issuer, claims, null, issuerSigner).get(),
                Blocking.fetcher(request -> signed.getBytes(StandardCharsets.UTF_8)));
        Throwable failure = assertThrows(ExecutionException.class, importing::get);
        assertEquals(3, ErrorsKt.getStatusValue(Futures.refusalIn(failure)));
    }

    @Test
    void aKeyAgreesForSdChaCha() throws Exception {
        Format format = new Format("sd-cha-cha");
        Issuer issuer = new Issuer(new IssuerOptions().withConcealAll(true).withFormat(format));
        String token = Futures.issue(issuer, PartiesKt.CLAIMS, holderKey.publicKey(), issuerSigner).get();
        KeyAgreement key = Blocking.keyAgreement(holderKey.publicKey(), holderKey::sharedSecret);
        Holder holder = new Holder(trust, new Policy().withFormat(format));
        assertEquals("Erika", PathsKt.get(Futures.importCredential(holder, token, key).get(), "given_name").getText());
    }

    @Test
    void aFailureHasItsCodeAndItsCause() throws Exception {
        IOException cause = new IOException();
        Signer failing = Blocking.signer(holderKey.publicKey(), message -> {
            throw cause;
        });
        Throwable failure = assertThrows(ExecutionException.class, Futures.present(selection(), failing)::get);
        assertEquals("signer_failed", Futures.refusalIn(failure).getCode().getName());
        while (failure.getCause() != null) failure = failure.getCause();
        assertSame(cause, failure);
        assertNull(Futures.refusalIn(cause));
    }

    @Test
    void cancellingTheFutureInterruptsTheSigner() throws Exception {
        CountDownLatch started = new CountDownLatch(1);
        CountDownLatch interrupted = new CountDownLatch(1);
        CompletableFuture<String> presenting = Futures.present(selection(), Blocking.signer(holderKey.publicKey(), m -> {
            try {
                started.countDown();
                Thread.sleep(Long.MAX_VALUE);
                return m;
            } finally {
                interrupted.countDown();
            }
        }));
        assertTrue(started.await(1, TimeUnit.MINUTES));
        presenting.cancel(true);
        assertTrue(interrupted.await(1, TimeUnit.MINUTES));
    }
}
