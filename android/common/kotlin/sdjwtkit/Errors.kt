package sdjwtkit

/** The stable code to branch on. */
public val SdJwtException.code: ErrorCode get() = (this as SdJwtException.Refused).code

/** Names the cause. It never holds a claim value, a salt or a key. */
public val SdJwtException.reason: String get() = (this as SdJwtException.Refused).reason

/**
 * For `status_unavailable`, the value in a trusted status list whose meaning an application defines, such as 3.
 * Null if no status could be had, and for every other error.
 */
public val SdJwtException.statusValue: Int? get() = statusValueOf(code, reason)

/** An error for a [Signer] to throw, such as one with `ErrorCode.SIGNER_CANCELLED`. */
@JvmOverloads
public fun SdJwtException(code: ErrorCode, reason: String, cause: Throwable? = null): SdJwtException =
    SdJwtException.Refused(code, reason).apply { cause?.let(::initCause) }

/** The step at which a call of a [Wallet], or of its offer or request, failed. Null for every other error. */
public val SdJwtException.step: FlowStep? get() = flowFailure?.step

/** What the peer answered, if the failure lies in that. Its text is untrusted: escape it, and keep it out of logs. */
public val SdJwtException.peerError: PeerError? get() = flowFailure?.peer

/** For a faulty request of an authenticated verifier, what [Wallet.sendError] may send once the user has been told. */
public val SdJwtException.errorResponse: ErrorResponse? get() = flowFailure?.errorResponse

/** [Refreshed.failure] as an exception, with its [code], [step] and [peerError]. It has no cause. */
public val Refreshed.exception: SdJwtException? get() = failure?.toException(unmet = null)

/** The generated exception has no room for these, so they ride as suppressed. A stack trace shows the step alone. */
private class FlowLabel(val failure: FlowFailure) : Throwable("step: ${failure.step?.name}", null, false, false)

private val SdJwtException.flowFailure: FlowFailure?
    get() = suppressed.filterIsInstance<FlowLabel>().lastOrNull()?.failure

/** [unmet] is why the need that ended the flow was not met. Its cause and its key's fault are passed on. */
internal fun FlowFailure.toException(unmet: SdJwtException?): SdJwtException =
    SdJwtException(code, reason, unmet?.cause).also { error ->
        unmet?.suppressed?.forEach(error::addSuppressed)
        error.addSuppressed(FlowLabel(this))
    }

/** Bounded, since causes can form a ring. */
internal fun Throwable.withCauses(): Sequence<Throwable> = generateSequence(this) { it.cause }.take(32)
