package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.withContext

/** Runs a wallet's flows. The core's steps use the store, so they run on a worker; the app's code runs in the caller. */
internal class FlowDriver(
    private val keys: KeyProvider,
    private val transport: Transport,
    private val trace: TraceListener?,
    private val attester: Attester? = null,
) {
    suspend fun readOffer(start: () -> WalletFlow): CredentialOffer =
        CredentialOffer((drive(start) as FlowProgress.OfferRead).details, this)

    suspend fun issue(start: () -> WalletFlow): IssuanceStep = (drive(start) as FlowProgress.Issued).step

    suspend fun read(start: () -> WalletFlow): PresentationRequest =
        PresentationRequest((drive(start) as FlowProgress.RequestRead).details, this)

    suspend fun answer(start: () -> WalletFlow): PresentationResult = (drive(start) as FlowProgress.Answered).result

    /** Returns the flow's end, which the caller then owns. */
    suspend fun drive(start: () -> WalletFlow): FlowProgress {
        // A cancelled withContext drops its result, so what must be closed is assigned inside it.
        var started: WalletFlow? = null
        var owned: FlowProgress? = null
        val unmet = mutableListOf<SdJwtException>()
        try {
            val flow = withContext(Dispatchers.IO) { start().also { started = it } }
            while (true) {
                val progress = withContext(Dispatchers.IO) { flow.advance().also { owned = it } }
                try {
                    when (progress) {
                        is FlowProgress.Exchange -> flow.supplyResponse(send(progress.request))
                        is FlowProgress.Signatures -> flow.supplySignatures(sign(progress.pending))
                        is FlowProgress.NewKeys -> flow.supplyKeys(create(progress))
                        is FlowProgress.Proofs -> flow.supplySignatures(prove(progress.proofs))
                        is FlowProgress.Attestation -> flow.supplyAttestation(attest(progress.request))
                        is FlowProgress.DeleteKeys -> delete(progress.names).also { flow.confirmDeletion() }
                        is FlowProgress.Trace -> callingApp({}) { trace?.onExchange(progress.event) }
                        else -> break
                    }
                } catch (error: SdJwtException) {
                    unmet += error
                    flow.fail(error.code, error.reason)
                }
            }
            val end = checkNotNull(owned).also { owned = null }
            if (end !is FlowProgress.Failed) return end
            // A flow outlives some unmet needs, such as a notification, and those did not cause its failure.
            val cause = unmet.find { it.reason in end.failure.reason } ?: unmet.find { it.code == end.failure.code }
            throw end.failure.toException(cause)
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

    private suspend fun create(wanted: FlowProgress.NewKeys): List<PublicKey> =
        callingApp({ throw it as? SdJwtException ?: keyFailure(it) }) {
            if (wanted.isClientKey) wanted.names.map { keys.createClientKey(it) } else keys.create(wanted.names)
        }

    /** Every key is found before the first prompt, and the signatures follow each other so that one unlock lasts. */
    private suspend fun prove(proofs: List<Proof>): List<ByteArray> {
        val signers = proofs.map { callingKey { keys.find(it.keyName) } }
        return signers.zip(proofs) { signer, proof -> callingKey { signer.sign(proof.signingInput) } }
    }

    private suspend fun attest(request: AttestationRequest): String = callingApp({ throw attesterFailure(it) }) {
        attester?.attest(request) ?: throw SdJwtException(ErrorCode.INVALID_ARGUMENT, "the wallet has no attester")
    }

    /** One key that cannot be deleted does not keep the others. */
    private suspend fun delete(names: List<String>) {
        val failures = names.mapNotNull { name -> callingApp(::keyFailure) { null.also { keys.delete(name) } } }
        failures.firstOrNull()?.let { throw it }
    }
}
