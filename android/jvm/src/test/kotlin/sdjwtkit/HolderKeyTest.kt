package sdjwtkit

import org.junit.jupiter.api.Test
import sdjwtkit.support.assertContains
import sdjwtkit.support.assertRefused
import sdjwtkit.support.assertShowsName
import sdjwtkit.support.issuerKey
import sdjwtkit.support.json
import sdjwtkit.support.newKey
import sdjwtkit.support.presentName
import sdjwtkit.support.refusal
import sdjwtkit.support.suspending
import sdjwtkit.support.trust
import java.math.BigInteger
import java.util.Base64

/** Holder keys that a credential names by `cnf.kid`. */
class HolderKeyTest {
    private suspend fun present(kid: String, key: Signer): String {
        val issuer = Issuer(IssuerOptions(conceal = claimPaths("given_name")))
        val token = issuer.issue("""{"given_name":"Erika","cnf":{"kid":"$kid"}}""", null, issuerKey)
        return Holder(trust).importCredential(token).presentName(key)
    }

    @Test
    fun `a did-jwk binds its key and no other`() = suspending {
        val key = newKey()
        val did = "did:jwk:" + Base64.getUrlEncoder().withoutPadding().encodeToString(key.publicKey.jwk().toByteArray())
        assertShowsName(present("$did#0", key))
        assertRefused(ErrorCode.KEY_MISMATCH) { present("$did#0", newKey()) }
    }

    @Test
    fun `a did-key binds its key`() = suspending {
        val key = SoftwareKey.generate(Algorithm.EDDSA).asSigner()
        val point = Base64.getUrlDecoder().decode(json(key.publicKey.jwk()).asJsonObject["x"].asString)
        val ed25519Codec = byteArrayOf(0xed.toByte(), 0x01)
        assertShowsName(present("did:key:z" + base58(ed25519Codec + point), key))
    }

    @Test
    fun `any other kid is named as the cause`() = suspending {
        assertContains("kid", refusal { present("did:web:holder.example", newKey()) }.reason)
    }

    /** For bytes that do not start with zero. */
    private fun base58(bytes: ByteArray): String {
        val digits = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"
        val base = digits.length.toBigInteger()
        return generateSequence(BigInteger(1, bytes)) { it / base }.takeWhile { it.signum() > 0 }
            .map { digits[(it % base).toInt()] }.joinToString("").reversed()
    }
}
