package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertFalse
import org.junit.jupiter.api.Test
import sdjwtkit.support.MIXED_QUERY
import sdjwtkit.support.assertContains
import sdjwtkit.support.assertRefused
import sdjwtkit.support.bound
import sdjwtkit.support.issuerKey
import sdjwtkit.support.newKey
import sdjwtkit.support.statusClaim
import sdjwtkit.support.statusList
import sdjwtkit.support.suspending
import sdjwtkit.support.trust
import sdjwtkit.support.vcIssuer

/** A request for an SD-JWT and an mdoc, of which the app handles the second. */
class ExternalQueryTest {
    private val key = newKey()
    private val plain = DcqlRequest(MIXED_QUERY, bound)
    private val request = plain.handlingExternally(listOf("mdl"))
    private val mdoc = ExternalPresentation("mdl", "bWRvYw")
    private val fetcher = Fetcher { statusList().toByteArray() }

    private suspend fun matches(request: DcqlRequest): Matches {
        val claims = """{"vct":"urn:example:id","given_name":"Erika",${statusClaim(0)}}"""
        val token = vcIssuer.issue(claims, key.publicKey, issuerKey)
        return request.find(listOf(Holder(trust, Policy(vc = true)).importCredential(token, fetcher)))
    }

    private suspend fun vpToken() = matches(request).run { answerWith(defaultChoice(), listOf(mdoc)) }.present(key)

    @Test
    fun `a query for another format is met only once the app takes it on`() = suspending {
        val other = plain.otherFormats().single()
        assertEquals("mdl" to "mso_mdoc", other.id to other.format)
        assertContains("org.iso.18013.5.1.mDL", other.json)
        assertFalse(matches(plain).canBeMet())

        val matches = matches(request)
        assertEquals(listOf(false, true), matches.queries().map { it.isExternal })
        assertEquals(listOf("mdl"), matches.defaultExternal())
        assertRefused(ErrorCode.INVALID_ARGUMENT) { matches.answer(matches.defaultChoice()) }
        assertRefused(ErrorCode.INVALID_ARGUMENT) { plain.handlingExternally(listOf("unknown")) }
    }

    @Test
    fun `a verifier fetches for the SD-JWT, and gets the mdoc back unread`() = suspending {
        val vpToken = vpToken()
        val verifier = Verifier(trust, Policy(vc = true, maxStatusAgeSeconds = 0))
        assertRefused(ErrorCode.STATUS_UNAVAILABLE) { verifier.verifyMixedVpToken(vpToken, request) }
        val mixed = verifier.verifyMixedVpToken(vpToken, request, fetcher)
        assertEquals("Erika", mixed.presented.single().verified["given_name"]?.text)
        assertEquals(listOf(mdoc), mixed.unverified)
        assertRefused(ErrorCode.REVOKED) {
            verifier.verifyMixedVpToken(vpToken, request) { statusList(setOf(0)).toByteArray() }
        }
    }

    @Test
    fun `printing shows neither the query nor the presentation`() {
        assertEquals("[ExternalQuery(...), ExternalPresentation(...)]", (plain.otherFormats() + mdoc).toString())
    }
}
