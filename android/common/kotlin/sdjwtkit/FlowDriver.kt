package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.withContext

/** Runs a wallet's flows. The core's steps use the store, so they run on a worker; the app's code runs in the caller. */
internal class FlowDriver(
    private val keys: KeyProvider,
    private val transport: Transport,
    private val trace: TraceListener?,
) {
    suspend fun read(start: () -> WalletFlow): PresentationRequest =
        PresentationRequest((drive(start) as FlowProgress.RequestRead).details, this)

    suspend fun answer(start: () -> WalletFlow): PresentationResult = (drive(start) as FlowProgress.Answered).result

    /** Returns the flow's end, which the caller then owns. */
    suspend fun drive(start: () -> WalletFlow): FlowProgress {
        // A cancelled withContext drops its result, so what must be closed is assigned inside it.
        var started: WalletFlow? = null
        var owned: FlowProgress? = null
        var unmet: SdJwtException? = null
        try {
            val flow = withContext(Dispatchers.IO) { start().also { started = it } }
            while (true) {
                val progress = withContext(Dispatchers.IO) { flow.advance().also { owned = it } }
                try {
                    when (progress) {
                        is FlowProgress.Exchange -> flow.supplyResponse(send(progress.request))
                        is FlowProgress.Signatures -> flow.supplySignatures(sign(progress.pending))
                        is FlowProgress.DeleteKeys -> delete(progress.names).also { flow.confirmDeletion() }
                        is FlowProgress.Trace -> callingApp({}) { trace?.onExchange(progress.event) }
                        else -> break
                    }
                } catch (error: SdJwtException) {
                    unmet = error
                    flow.fail(error.code, error.reason)
                }
            }
            val end = checkNotNull(owned).also { owned = null }
            return if (end is FlowProgress.Failed) throw end.failure.toException(unmet) else end
        } finally {
            owned?.destroy()
            withContext(NonCancellable) { withContext(Dispatchers.IO) { started?.use { it.cancel() } } }
        }
    }

    private suspend fun send(request: HttpRequest): HttpResponse =
        callingApp({ throw SdJwtException(ErrorCode.TRANSPORT, fetchFailureReason(it), it) }) {
            transport.send(request)
        }

    /** A caller that is cancelled gets no signature back, even from a signer that ignores that. */
    private suspend fun sign(pending: PendingSignatures): List<ByteArray> =
        pending.use { keys.signAll(it.keys(), it::signingInput) }

    /** One key that cannot be deleted does not keep the others. */
    private suspend fun delete(names: List<String>) {
        val failures = names.mapNotNull { name -> callingApp(::keyFailure) { null.also { keys.delete(name) } } }
        failures.firstOrNull()?.let { throw it }
    }
}
