package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertTrue
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.assertThrows
import sdjwtkit.support.assertPresents
import sdjwtkit.support.assertRefused
import sdjwtkit.support.bound
import sdjwtkit.support.newKey
import sdjwtkit.support.suspending
import sdjwtkit.support.trust
import sdjwtkit.support.verifier

/** What can go wrong at the boundary between the two languages. */
class BindingsTest {
    @Test
    fun `an error keeps its code and its message`() {
        val error = assertRefused(ErrorCode.MALFORMED) { verifier.verify("not a token", bound) }
        assertTrue(error.reason.isNotBlank())
        assertEquals("malformed: ${error.reason}", error.message)
    }

    @Test
    fun `a Rust panic is the error internal, and the library goes on working`() = suspending {
        assertRefused(ErrorCode.INTERNAL, "panicked") { provokePanic() }
        assertPresents(newKey())
    }

    @Test
    fun `a closed object is refused as a receiver and as an argument`() {
        val closed = newKey().publicKey.apply { close() }
        assertThrows<IllegalStateException> { closed.jwk() }
        assertThrows<IllegalStateException> { trust.withKey(closed) }
        closed.close()
    }

    @Test
    fun `half a surrogate pair is bad input like any other`() {
        assertRefused(ErrorCode.INVALID_ARGUMENT, "surrogate") { verifier.verify("\uD800", bound) }
        assertRefused(ErrorCode.INVALID_ARGUMENT, "surrogate") { verifier.verify("", bound.copy(nonce = "\uDC00")) }
    }

    @Test
    fun `a negative or unknown option is refused`() {
        assertRefused(ErrorCode.INVALID_ARGUMENT) { Holder(trust, Policy(limits = Limits(depth = -1))) }
        assertRefused(ErrorCode.UNSUPPORTED_ALGORITHM) { SoftwareKey.generate(Algorithm("HS256")) }
    }

    @Test
    fun `every name of the core has a constant that is spelled like it`() {
        val constants = Class.forName("sdjwtkit.NamesKt").declaredMethods.map { getter ->
            getter.name.removePrefix("get") to getter(null, getter.returnType.getField("Companion")[null])
        }
        val known = with(knownNames()) {
            algorithms + ciphers + copyLinks + errorCodes + formats + hashAlgorithms + missingReasons + tolerances +
                authentications + contentEncryptions + flowSteps + outcomes
        }
        fun spelling(value: Any) = value.javaClass.getMethod("getName")(value).toString().uppercase().replace('-', '_')
        // The core lists no kinds of attestation. ReceivingTest holds these against the ones that it asks for.
        val kinds = listOf(AttestationKind("wallet"), AttestationKind("key"))
        assertEquals((known + kinds).map { spelling(it) to it }.toSet(), constants.toSet())
    }
}
