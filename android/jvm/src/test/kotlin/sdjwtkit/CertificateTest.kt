package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test
import sdjwtkit.support.CLAIMS
import sdjwtkit.support.STATUS_URL
import sdjwtkit.support.assertRefused
import sdjwtkit.support.issuerKey
import sdjwtkit.support.statusClaim
import sdjwtkit.support.statusList
import sdjwtkit.support.suspending
import java.io.File
import java.time.Instant
import java.util.Base64

class CertificateTest {
    private val anchored = Trust().withAnchors(pem("ROOT_PEM"))
    private val leaf = Issuer(IssuerOptions(vc = true, x5cPem = pem("LEAF_PEM")))
    private val leafKey = SoftwareKey.parse(pem("LEAF_KEY_PEM")).asSigner()

    private fun holderOf(trust: Trust) = Holder(trust, Policy(vc = true, now = Instant.ofEpochSecond(1_900_000_000)))

    /** One of the PEM texts that the C tests have. */
    private fun pem(name: String): String {
        val literal = File("tests/c/certificates.h").readText().substringAfter(" $name[]").substringBefore(';')
        return literal.split('"').filter { it.endsWith("\\n") }.joinToString("\n") { it.dropLast(2) }
    }

    @Test
    fun `a chain in PEM is issued, and its authority is named`() = suspending {
        val issuer = Issuer(IssuerOptions(serialization = Serialization.FLATTENED, x5cPem = pem("LEAF_PEM")))
        val token = issuer.issue(CLAIMS, null, leafKey)
        val holder = Holder(anchored, Policy(now = Instant.ofEpochSecond(1_900_000_000)))
        val credential = holder.importCredential(token)
        assertEquals(listOf("zIwb7dsdiJAkRzIwktbgjt9hWgs"), credential.envelope().authorityKeyIdentifiers)
        assertEquals(Serialization.FLATTENED, credential.serialization())
    }

    @Test
    fun `a chain names its CRLs, and is held against those that are given`() = suspending {
        val token = leaf.issue(CLAIMS, null, leafKey)
        fun envelope(trust: Trust) = holderOf(trust).importCredential(token).envelope()
        assertEquals(listOf("http://ca.example/1.crl"), envelope(anchored).crlDistributionPoints)

        assertRefused(ErrorCode.UNTRUSTED_ISSUER, "is required") { envelope(anchored.requiringCrls()) }
        val listed = anchored.requiringCrls().withCrls(pem("EMPTY_CRL_PEM").toByteArray())
        assertEquals(envelope(anchored).issuer, envelope(listed).issuer)

        val der = Base64.getDecoder().decode(pem("LEAF_REVOKED_CRL_PEM").lines().drop(1).dropLast(1).joinToString(""))
        assertRefused(ErrorCode.UNTRUSTED_ISSUER, "is revoked") { envelope(anchored.withCrls(der)) }
        assertRefused(ErrorCode.INVALID_ARGUMENT, "CRL") { anchored.withCrls(pem("ROOT_PEM").toByteArray()) }
    }

    @Test
    fun `the signer of a status list can be restricted`() = suspending {
        val iss = "https://issuer.example"
        val token = leaf.issue("""{"iss":"$iss","vct":"urn:example:id",${statusClaim(0)}}""", null, leafKey)
        val ownList = leaf.issueStatusList(StatusList(1, 8), StatusListOptions(STATUS_URL), leafKey)
        val otherList = statusList()
        suspend fun status(trust: Trust, list: String) = with(holderOf(trust)) {
            val fetcher = Fetcher { list.toByteArray() }
            status(importCredential(token, fetcher), fetcher)
        }
        val both = Trust().withAnchors(pem("ROOT_PEM"), issuer = iss).withKey(issuerKey.publicKey, issuer = iss)
        assertEquals(CredentialStatus.VALID, status(both, otherList))

        val own = both.requiringOwnStatusSigner()
        assertRefused(ErrorCode.STATUS_UNAVAILABLE, "own signer") { status(own, otherList) }
        assertEquals(CredentialStatus.VALID, status(own, ownList))

        val forLists = both.requiringStatusExtendedKeyUsage("1.3.6.1.5.5.7.3.45")
        assertRefused(ErrorCode.STATUS_UNAVAILABLE, "key usage") { status(forLists, ownList) }
        assertEquals(CredentialStatus.VALID, status(both.requiringStatusExtendedKeyUsage("1.0.18013.5.1.2"), ownList))
    }

    @Test
    fun `a chain that is damaged or given twice is refused`() {
        assertRefused(ErrorCode.INVALID_ARGUMENT, "PEM") { Issuer(IssuerOptions(x5cPem = "not one")) }
        val twice = IssuerOptions(x5c = listOf(ByteArray(1)), x5cPem = pem("LEAF_PEM"))
        assertRefused(ErrorCode.INVALID_ARGUMENT, "both") { Issuer(twice) }
    }
}
