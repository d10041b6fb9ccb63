package sdjwtkit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import sdjwtkit.support.PartiesKt;

/** Java code that was written before a record gained its last fields still compiles, and gets their defaults. */
class RecordConstructorsTest {
    @Test
    void resultsKeepTheirConstructors() throws SdJwtException {
        assertNull(new ConsentPreview(List.of(), List.of(), List.of(), List.of(), "{}").getUnsignedKid());
        assertFalse(new QueryMatch("id", false, List.of(), List.of(), List.of()).isExternal());

        Envelope envelope = new Envelope(
                new Format("rfc9901"), "{}", null, SoftwareKey.generate().publicKey(), TrustSource.ISSUER_METADATA,
                null, null, List.of(), List.of(), null, null, null, null);
        assertEquals(List.of(), envelope.getCrlDistributionPoints());

        Unverified token = new Unverified(Serialization.COMPACT, 0, List.of(), null, null, "{}", List.of(), null);
        assertEquals(List.of(), token.getTolerated());

        KnownNames names = new KnownNames(List.of(), List.of(), List.of(), List.of(), List.of(), List.of());
        assertEquals(List.of(), names.getTolerances());
    }

    @Test
    void theStoresRecordsKeepTheirConstructors() throws Exception {
        String token = Futures.issue(new Issuer(new IssuerOptions()), "{}", null, PartiesKt.getIssuerKey()).get();
        StoredCredential stored = new StoredCredential(
                "id", new Holder(PartiesKt.getTrust()).importCredential(token), CopyPolicy.REUSABLE, 1, 1, 0,
                List.of(), CredentialStatus.VALID, Instant.EPOCH);
        assertNull(stored.getStatusValue());
        assertNull(new UnreadableRecord("id", new ErrorCode("storage"), "damaged").getCredentialId());
    }

    @Test
    void optionsKeepTheirConstructors() {
        Policy policy = new Policy(
                null, true, true, false, List.of(), null, false, List.of(), null, null, null, null, false, new Limits());
        assertEquals(new Policy().withVc(true), policy);
        assertEquals(List.of(), new RequestOptions(List.of(), List.of(), false, false, null, null).getTolerances());
        assertFalse(new PresentationOptions(null, null, null).getDropFurtherSignatures());
    }
}
