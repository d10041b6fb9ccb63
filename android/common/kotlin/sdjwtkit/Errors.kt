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
