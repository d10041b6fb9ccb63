package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertFalse
import org.junit.jupiter.api.Assertions.assertTrue
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.io.TempDir
import sdjwtkit.support.CLAIMS
import sdjwtkit.support.assertContains
import sdjwtkit.support.assertShowsName
import sdjwtkit.support.bound
import sdjwtkit.support.issuerKey
import sdjwtkit.support.json
import sdjwtkit.support.newKey
import sdjwtkit.support.suspending
import sdjwtkit.support.trust
import sdjwtkit.support.vcIssuer
import java.io.File

/** What a preview says beside the claims. */
class PreviewTest {
    private val key = newKey()
    private val holder = Holder(trust, Policy(vc = true))

    private suspend fun signedTwice(): Credential {
        val token = vcIssuer.issue(CLAIMS, key.publicKey, issuerKey)
        return holder.importCredential(vcIssuer.addSignature(token, newKey()))
    }

    private fun signatureIn(preview: ConsentPreview) =
        json(preview.furtherSignaturesJson.single()).asJsonObject["signature"].asString

    @Test
    fun `of the unsigned members only kid is sent, and the preview shows it`() = suspending {
        val issuer = Issuer(IssuerOptions(vc = true, concealAll = true, serialization = Serialization.FLATTENED))
        val token = json(issuer.issue(CLAIMS, key.publicKey, issuerKey)).asJsonObject
        token["header"].asJsonObject.addProperty("kid", "key-1")
        token["header"].asJsonObject.addProperty("note", "a tracker")
        val selection = holder.importCredential(token.toString()).select("given_name", keyBinding = bound)
        assertEquals("key-1", selection.preview().unsignedKid)
        val sent = selection.present(key)
        assertContains("key-1", sent)
        assertFalse("a tracker" in sent)
    }

    @Test
    fun `a selection shows further signatures, and can drop them`() = suspending {
        val credential = signedTwice()
        val whole = credential.select("given_name", keyBinding = bound)
        val further = signatureIn(whole.preview())
        assertContains(further, whole.present(key))

        val options = PresentationOptions(dropFurtherSignatures = true)
        val dropped = credential.select("given_name", keyBinding = bound, options = options)
        assertTrue(dropped.preview().furtherSignaturesJson.isEmpty())
        assertFalse(further in dropped.present(key).also(::assertShowsName))
    }

    @Test
    fun `a store's answer shows further signatures, and can drop them`(@TempDir folder: File) = suspending {
        val store = CredentialStore(folder.path, ByteArray(32))
        val id = store.add(listOf(HeldCopy(signedTwice(), null)), CopyPolicy.REUSABLE).id
        val whole = store.select(id, claimPaths("given_name"), bound)
        val further = signatureIn(whole.previews().single())
        assertContains(further, whole.present(key))

        val dropped = store.select(id, claimPaths("given_name"), bound).dropFurtherSignatures()
        assertTrue(dropped.previews().single().furtherSignaturesJson.isEmpty())
        assertFalse(further in dropped.present(key))
    }

    @Test
    fun `a stored batch says what links its copies`(@TempDir folder: File) = suspending {
        val issuer = Issuer(IssuerOptions(vc = true, conceal = claimPaths("given_name")))
        val store = CredentialStore(folder.path, ByteArray(32))
        suspend fun links(claims: String): List<CopyLink> {
            val copies = holder.importBatch(List(2) { issuer.issue(claims, newKey().publicKey, issuerKey) })
            val stored = store.add(copies.map { HeldCopy(it, null) }, CopyPolicy.FRESH_PER_PRESENTATION)
            val preview = store.select(stored.id, claimPaths("given_name"), bound).previews().single()
            assertEquals(stored.copyLinks, preview.copyLinks)
            return preview.copyLinks
        }
        assertEquals(emptyList<CopyLink>(), links(CLAIMS))
        assertEquals(listOf(CopyLink.SUB), links("""{"vct":"urn:example:id","sub":"42","given_name":"Erika"}"""))
    }
}
