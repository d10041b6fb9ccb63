package sdjwtkit

import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.launch
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertFalse
import org.junit.jupiter.api.Assertions.assertNull
import org.junit.jupiter.api.Assertions.assertSame
import org.junit.jupiter.api.Assertions.assertTrue
import org.junit.jupiter.api.Test
import sdjwtkit.support.LoopbackServer
import sdjwtkit.support.STATUS_URL
import sdjwtkit.support.assertRefused
import sdjwtkit.support.bound
import sdjwtkit.support.issuerKey
import sdjwtkit.support.newKey
import sdjwtkit.support.statusClaim
import sdjwtkit.support.statusList
import sdjwtkit.support.statusListOf
import sdjwtkit.support.suspending
import sdjwtkit.support.testTls
import sdjwtkit.support.trust
import sdjwtkit.support.vcIssuer

class VcTest {
    private val holder = Holder(trust, Policy(vc = true, maxStatusAgeSeconds = 0))

    private suspend fun token(index: Int = 0) =
        vcIssuer.issue("""{"vct":"urn:example:id",${statusClaim(index)}}""", null, issuerKey)

    @Test
    fun `keys, status, labels and a logo come through the default fetcher`() = suspending {
        LoopbackServer().use { server ->
            val iss = server.url("")
            server.document(
                "/.well-known/jwt-vc-issuer",
                """{"issuer":"$iss","jwks":{"keys":[${issuerKey.publicKey.jwk()}]}}""",
            )
            val status = server.document("/status", statusList(url = server.url("/status")))
            val logo = server.document("/logo", "an image")
            val vct = server.url("/type")
            server.document(
                "/type",
                """{"vct":"$vct","display":[{"locale":"de","name":"Ausweis","rendering":{"simple":{"logo":{"uri":"$logo"}}}}],
                "claims":[{"path":["name"],"display":[{"locale":"en","label":"Name"},{"locale":"de","label":"Vorname"}]}]}""",
            )
            val key = newKey()
            val claims = """{"iss":"$iss","vct":"$vct","name":"Erika",${statusClaim(0, status)}}"""
            val fetcher = HttpsFetcher(tls = testTls.socketFactory, internalHosts = setOf("127.0.0.1"))
            val trust = Trust().withIssuerMetadata(iss)
            val policy = Policy(typeMetadata = true, allowInternalHosts = true)

            val holder = Holder(trust, policy)
            val credential = holder.importCredential(vcIssuer.issue(claims, key.publicKey, issuerKey), fetcher)
            assertEquals(3, server.requests.size)
            val display = credential.display(listOf("de-DE"))!!
            assertEquals("Ausweis", display.name)
            val image = display.logo!!
            assertEquals("an image", holder.image(image, fetcher).decodeToString())

            val selection = credential.select("name", keyBinding = bound)
            assertEquals("Vorname", selection.preview(listOf("de")).requested.single().display?.label)
            val verifier = Verifier(trust, policy)
            val verified = verifier.verify(selection.present(key), bound, fetcher)
            assertEquals("an image", verifier.image(image, fetcher).decodeToString())
            assertEquals("Vorname", credential.find(ClaimPath("name"), listOf("de")).single().display?.label)
            assertEquals("Vorname", verified.find(ClaimPath("name"), listOf("de")).single().display?.label)
            assertEquals(TrustSource.ISSUER_METADATA, verified.envelope().trustSource)
        }
    }

    @Test
    fun `a revocation shows on import and on demand`() = suspending {
        val credential = holder.importCredential(token()) { statusList().toByteArray() }
        val revoking = Fetcher { statusList(revoked = setOf(0)).toByteArray() }
        assertEquals(CredentialStatus.REVOKED, holder.status(credential, revoking))
        assertRefused(ErrorCode.REVOKED) { holder.importCredential(token(), revoking) }
    }

    @Test
    fun `a verifier checks the status on demand`() = suspending {
        val verifier = Verifier(trust, Policy(vc = true, checkStatus = false, maxStatusAgeSeconds = 0))
        val verified = verifier.verify(token(), KeyBinding.NotRequired)
        assertRefused(ErrorCode.STATUS_UNAVAILABLE) { verifier.status(verified) }
        assertEquals(CredentialStatus.VALID, verifier.status(verified) { statusList().toByteArray() })
        assertEquals(CredentialStatus.REVOKED, verifier.status(verified) { statusList(setOf(0)).toByteArray() })
    }

    @Test
    fun `a list that was read back knows its size`() {
        val list = StatusList.fromJson(StatusList(bits = 2, entries = 8).json())
        assertEquals(2 to 8L, list.bits() to list.entries())
    }

    @Test
    fun `a batch fetches its status list once`() = suspending {
        val asked = mutableListOf<String>()
        val batch = holder.importBatch(List(3) { token(it) }) { statusList().toByteArray().apply { asked += it.url } }
        assertEquals(3, batch.size)
        assertEquals(listOf(STATUS_URL), asked)
    }

    @Test
    fun `a batch fetches its type metadata once`() = suspending {
        val vct = "https://issuer.example/type"
        val tokens = vcIssuer.issueBatch("""{"vct":"$vct"}""", List(3) { BatchCopy(newKey().publicKey) }, issuerKey)
        val asked = mutableListOf<String>()
        val batch = Holder(trust, Policy(typeMetadata = true)).importBatch(tokens) { request ->
            asked += request.url
            """{"vct":"$vct","display":[{"lang":"de","name":"Ausweis"}]}""".toByteArray()
        }
        assertEquals(List(3) { "Ausweis" }, batch.map { it.display(listOf("de"))?.name })
        assertEquals(listOf(vct), asked)
    }

    @Test
    fun `a status that an application defines is refused, and told from an outage`() = suspending {
        val list = statusListOf(3)
        val defined =
            assertRefused(ErrorCode.STATUS_UNAVAILABLE) { holder.importCredential(token()) { list.toByteArray() } }
        assertEquals(3, defined.statusValue)
        val outage = assertRefused(ErrorCode.STATUS_UNAVAILABLE) {
            holder.importCredential(token()) { throw FetchException(defined.reason) }
        }
        assertNull(outage.statusValue)
        assertNull(SdJwtException(ErrorCode.SIGNER_FAILED, defined.reason).statusValue)
    }

    @Test
    fun `the check fails closed without a fetcher, and whatever the fetcher throws`() = suspending {
        assertRefused(ErrorCode.STATUS_UNAVAILABLE) { holder.importCredential(token()) }
        assertRefused(ErrorCode.STATUS_UNAVAILABLE, "no fetcher") { holder.importBatch(listOf(token())) }
        assertRefused(ErrorCode.STATUS_UNAVAILABLE, "offline") {
            holder.importCredential(token()) { throw FetchException("offline") }
        }
        for (thrown in listOf(NotImplementedError("secret"), CancellationException("secret"))) {
            val error =
                assertRefused(ErrorCode.STATUS_UNAVAILABLE) { holder.importCredential(token()) { throw thrown } }
            assertSame(thrown, error.cause)
            assertFalse("secret" in error.reason)
        }
    }

    @Test
    fun `a fetcher cannot pass the limit on a document's size`() = suspending {
        val holder = Holder(trust, Policy(vc = true, limits = Limits(documentBytes = 10)))
        assertRefused(ErrorCode.LIMIT_EXCEEDED) { holder.importCredential(token()) { statusList().toByteArray() } }
    }

    @Test
    fun `cancelling the coroutine cancels the fetcher`() = suspending {
        val asked = CompletableDeferred<Unit>()
        val waiting = Fetcher { asked.complete(Unit).let { awaitCancellation() } }
        var outcome: Throwable? = null
        val job = launch { outcome = runCatching { holder.importCredential(token(), waiting) }.exceptionOrNull() }
        asked.await()
        job.cancelAndJoin()
        assertTrue(outcome is CancellationException, "$outcome")
    }
}
