package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.io.TempDir
import sdjwtkit.support.CLAIMS
import sdjwtkit.support.LoopbackServer
import sdjwtkit.support.STATUS_URL
import sdjwtkit.support.assertRefused
import sdjwtkit.support.issuerKey
import sdjwtkit.support.newKey
import sdjwtkit.support.statusClaim
import sdjwtkit.support.suspending
import sdjwtkit.support.testTls
import sdjwtkit.support.trust
import sdjwtkit.support.vcIssuer
import java.io.File
import java.net.ConnectException
import java.net.SocketTimeoutException
import java.net.UnknownHostException
import java.time.Duration
import java.util.concurrent.CountDownLatch

/** The status of a stored batch, each of whose copies is on a list of its own at one host. */
class DeadHostTest {
    @TempDir
    lateinit var folder: File

    private val holder = Holder(trust, Policy(vc = true, checkStatus = false, allowInternalHosts = true))

    private suspend fun fetchesOfACheck(lists: List<String>, fetcher: Fetcher): Int {
        val copies = lists.map { BatchCopy(newKey().publicKey, "{${statusClaim(0, it)}}") }
        val held = holder.importBatch(vcIssuer.issueBatch(CLAIMS, copies, issuerKey)).map { HeldCopy(it, null) }
        val store = CredentialStore(folder.path, ByteArray(32))
        val id = store.add(held, CopyPolicy.FRESH_PER_PRESENTATION).id
        var fetches = 0
        assertRefused(ErrorCode.STATUS_UNAVAILABLE) {
            store.checkStatus(id, holder) { request ->
                fetches++
                fetcher.fetch(request)
            }
        }
        return fetches
    }

    @Test
    fun `an app's fetcher says that the host is dead, or only that a list is missing`() = suspending {
        val lists = List(3) { "$STATUS_URL/$it" }
        val dead = listOf(
            FetchException.unreachable("offline"),
            UnknownHostException(),
            ConnectException(),
            SocketTimeoutException(),
        )
        for (error in dead) assertEquals(1, fetchesOfACheck(lists, Blocking.fetcher { throw error }), "$error")
        assertEquals(3, fetchesOfACheck(lists) { throw FetchException("not found") })
    }

    @Test
    fun `the default fetcher waits once for a host that stays silent`() = suspending {
        val hasty =
            HttpsFetcher(Duration.ofMillis(500), tls = testTls.socketFactory, internalHosts = setOf("127.0.0.1"))
        val over = CountDownLatch(1)
        LoopbackServer().use { server ->
            try {
                assertEquals(1, fetchesOfACheck(List(3) { server.on("/$it") { over.await() } }, hasty))
            } finally {
                over.countDown()
            }
        }
    }
}
