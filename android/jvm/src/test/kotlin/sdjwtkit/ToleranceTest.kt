package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test
import sdjwtkit.support.CLAIMS
import sdjwtkit.support.NAME_QUERY
import sdjwtkit.support.assertRefused
import sdjwtkit.support.bound
import sdjwtkit.support.issuerKey
import sdjwtkit.support.newKey
import sdjwtkit.support.suspending
import sdjwtkit.support.tokenFor
import sdjwtkit.support.trust
import sdjwtkit.support.vcIssuer

class ToleranceTest {
    private val all = knownNames().tolerances

    @Test
    fun `a refusal names the tolerance that lifts it, and a result lists only what it needed`() = suspending {
        val token = tokenFor(null)
        val faulty = token.removeSuffix("~")
        assertRefused(ErrorCode.MALFORMED, Tolerance.MISSING_TILDE.name) { Holder(trust).importCredential(faulty) }
        val holder = Holder(trust, Policy(tolerances = all))
        assertEquals(listOf(Tolerance.MISSING_TILDE), holder.importCredential(faulty).envelope().tolerated)
        assertEquals(emptyList<Tolerance>(), holder.importCredential(token).envelope().tolerated)
    }

    @Test
    fun `a faulty token can be inspected`() = suspending {
        val faulty = tokenFor(null).removeSuffix("~")
        assertRefused(ErrorCode.MALFORMED, Tolerance.MISSING_TILDE.name) { inspect(faulty) }
        assertEquals(listOf(Tolerance.MISSING_TILDE), inspectTolerating(faulty, all).tolerated)
    }

    @Test
    fun `an older query is answered on request`() = suspending {
        val query = NAME_QUERY.replace("dc+sd-jwt", "vc+sd-jwt")
        val token = vcIssuer.issue(CLAIMS, newKey().publicKey, issuerKey)
        val held = listOf(Holder(trust, Policy(vc = true)).importCredential(token))
        assertRefused(ErrorCode.NO_MATCH) { DcqlRequest(query, bound).find(held).defaultChoice() }
        val request = DcqlRequest(query, bound, RequestOptions(tolerances = all))
        assertEquals(listOf(Tolerance.OLDER_DCQL), request.tolerated())
        assertEquals(1, request.find(held).defaultChoice().size)
    }

    @Test
    fun `an unknown tolerance is refused`() {
        val unknown = listOf(Tolerance("anything"))
        assertRefused(ErrorCode.INVALID_ARGUMENT) { Verifier(trust, Policy(tolerances = unknown)) }
        assertRefused(ErrorCode.INVALID_ARGUMENT) {
            DcqlRequest(NAME_QUERY, bound, RequestOptions(tolerances = unknown))
        }
    }
}
