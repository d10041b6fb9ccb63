package sdjwtkit

import java.io.IOException

/**
 * Gets wallet and key attestations from the app's backend, which signs them (OpenID4VCI appendices D and E).
 *
 * It is called in the caller's coroutine. An [SdJwtException] that it throws keeps its code. An [IOException] becomes
 * the cause of `transport`, and anything else of `signer_failed`.
 */
public fun interface Attester {
    /** The JWT that [request] describes. */
    public suspend fun attest(request: AttestationRequest): String
}

/** The words of a foreign exception may quote anything, so they stay in the cause. */
internal fun attesterFailure(error: Throwable): SdJwtException = error as? SdJwtException ?: SdJwtException(
    if (error is IOException) ErrorCode.TRANSPORT else ErrorCode.SIGNER_FAILED,
    "the attester failed: ${error.javaClass.name}",
    error,
)
