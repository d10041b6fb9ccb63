package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertNull
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.io.TempDir
import sdjwtkit.support.CLAIMS
import sdjwtkit.support.assertRefused
import sdjwtkit.support.bound
import sdjwtkit.support.issuerKey
import sdjwtkit.support.newKey
import sdjwtkit.support.statusClaim
import sdjwtkit.support.statusList
import sdjwtkit.support.statusListOf
import sdjwtkit.support.suspending
import sdjwtkit.support.trust
import sdjwtkit.support.vcIssuer
import java.io.File
import java.time.Instant

class StoreTest {
    @TempDir
    lateinit var folder: File

    private val store by lazy { CredentialStore(folder.path, ByteArray(32) { 7 }) }
    private val holder = Holder(trust, Policy(vc = true, checkStatus = false, maxStatusAgeSeconds = 0))
    private val keys = listOf("a", "b").associateWith { newKey() }

    private suspend fun batch(): List<HeldCopy> {
        val copies = keys.values.mapIndexed { index, key -> BatchCopy(key.publicKey, "{${statusClaim(index)}}") }
        return holder.importBatch(vcIssuer.issueBatch(CLAIMS, copies, issuerKey)).zip(keys.keys, ::HeldCopy)
    }

    private fun add(copies: List<HeldCopy>) = store.add(copies, CopyPolicy.FRESH_PER_PRESENTATION).id

    @Test
    fun `pruning gives up the key of a spent copy, whose token never counts as fresh again`() = suspending {
        val copies = batch()
        val id = add(copies)
        assertEquals(emptyList<String>(), store.prune())
        val answer = store.select(id, claimPaths("given_name"), bound)
        val spent = answer.prepare().keys().single().name
        answer.present(keys.getValue(spent!!))
        assertEquals(2, store.get(id).copies)

        assertEquals(listOf(spent), store.prune())
        assertEquals(1, store.get(id).copies)
        assertRefused(ErrorCode.INVALID_ARGUMENT) { store.replenish(id, copies.filter { it.keyName == spent }) }
    }

    @Test
    fun `a status that an application defines is kept, and a revocation is for good`() = suspending {
        val id = add(batch().take(1))
        suspend fun check(list: String) = store.checkStatus(id, holder) { list.toByteArray() }
        assertEquals(3, assertRefused(ErrorCode.STATUS_UNAVAILABLE) { check(statusListOf(3)) }.statusValue)
        assertEquals(CredentialStatus.SUSPENDED to 3, store.get(id).run { status to statusValue })

        check(statusList(revoked = setOf(0)))
        assertEquals(CredentialStatus.REVOKED to null, check(statusList()).run { status to statusValue })
    }

    @Test
    fun `an entry is kept apart for a credential, and can be taken once`() = suspending {
        val id = add(batch())
        val flow = SealedEntry("state", "under way")
        val refresh = SealedEntry("state", "a refresh token", credentialId = id)
        listOf(flow, refresh).forEach(store::putEntry)
        assertEquals(listOf(flow) to listOf(refresh), store.entries() to store.entries(id))
        assertEquals(flow to null, store.takeEntry("state") to store.takeEntry("state"))
        assertEquals(refresh, store.entry("state", id))
        assertEquals("SealedEntry(...)", refresh.toString())
    }

    @Test
    fun `an entry that has expired is not found, and pruning gives up its keys`() {
        val end = Instant.ofEpochSecond(1_900_000_000)
        store.putEntry(SealedEntry("flow", "under way", expiresAt = end, keyNames = listOf("proof")))
        assertEquals(end, store.atTime(end.minusSeconds(1)).entry("flow")?.expiresAt)
        assertNull(store.atTime(end).entry("flow"))
        assertEquals(listOf("proof"), store.atTime(end).prune())
    }

    @Test
    fun `a damaged copy names its credential, and costs no other`() = suspending {
        val id = add(batch())
        folder.listFiles()!!.first { it.extension == "copy" }.writeText("damaged")
        assertEquals(ErrorCode.STORAGE to id, store.unreadable().single().run { code to credentialId })
        assertEquals("Erika", store.get(id).credential["given_name"]?.text)
    }

    @Test
    fun `a store of format 1 opens with its counts, and presents`() = suspending {
        File("tests/fixtures/store-1").copyRecursively(folder)
        val then = Instant.ofEpochSecond(1_800_000_000)
        val migrated = store.atTime(then)
        val list = migrated.list()
        assertEquals(listOf(2 to 1L, 1 to 1L, 0 to 1L, 1 to 0L), list.map { it.copiesLeft to it.uses })
        assertEquals(emptyList<UnreadableRecord>(), migrated.unreadable())

        val seed = ArkgSeed.fromBytes(ByteArray(64) { 5 })
        for (stored in list.take(3)) {
            val envelope = stored.credential.envelope()
            val verifier = Verifier(Trust().withKey(envelope.issuerKey), Policy(format = envelope.format, now = then))
            val sent = migrated.select(stored.id, claimPaths("name"), bound).present(seed.asKeyring())
            assertEquals("Erika", verifier.verify(sent, bound)["name"]?.text)
        }
    }
}
