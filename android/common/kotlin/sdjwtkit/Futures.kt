package sdjwtkit

import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.future.future
import java.time.Duration
import java.util.concurrent.CompletableFuture

/**
 * For Java: each `suspend` function as a future, with its receiver as the first argument.
 *
 * The work runs, and the future completes, on a background thread. Cancelling the future that is returned here
 * cancels the work and dismisses its prompt. Never wait for one on Android's main thread, which the prompt needs.
 */
public object Futures {
    /** The library's error in what a future failed with, to read its code from. Null if it was something else. */
    @JvmStatic
    public fun refusalIn(failure: Throwable): SdJwtException.Refused? =
        failure as? SdJwtException.Refused ?: failure.cause as? SdJwtException.Refused

    /** See [Selection.present]. */
    @JvmStatic
    public fun present(selection: Selection, signer: Signer): CompletableFuture<String> =
        inBackground { selection.present(signer) }

    /** See [Answer.present]. */
    @JvmStatic
    public fun present(answer: Answer, keys: Keyring): CompletableFuture<String> = inBackground { answer.present(keys) }

    /** See [Answer.present]. */
    @JvmStatic
    public fun present(answer: Answer, signer: Signer): CompletableFuture<String> =
        inBackground { answer.present(signer) }

    /** See [Issuer.issue]. */
    @JvmStatic
    public fun issue(
        issuer: Issuer,
        claimsJson: String,
        holderKey: PublicKey?,
        signer: Signer,
    ): CompletableFuture<String> = inBackground { issuer.issue(claimsJson, holderKey, signer) }

    /** See [Issuer.addSignature]. */
    @JvmStatic
    public fun addSignature(issuer: Issuer, token: String, signer: Signer): CompletableFuture<String> =
        inBackground { issuer.addSignature(token, signer) }

    /** See [Issuer.issueBatch]. */
    @JvmStatic
    @JvmOverloads
    public fun issueBatch(
        issuer: Issuer,
        claimsJson: String,
        copies: List<BatchCopy>,
        signer: Signer,
        rounding: Duration? = null,
    ): CompletableFuture<List<String>> = inBackground { issuer.issueBatch(claimsJson, copies, signer, rounding) }

    /** See [Issuer.issueStatusList]. */
    @JvmStatic
    public fun issueStatusList(
        issuer: Issuer,
        list: StatusList,
        options: StatusListOptions,
        signer: Signer,
    ): CompletableFuture<String> = inBackground { issuer.issueStatusList(list, options, signer) }

    /** See [Holder.importCredential]. */
    @JvmStatic
    public fun importCredential(holder: Holder, token: String, fetcher: Fetcher): CompletableFuture<Credential> =
        inBackground { holder.importCredential(token, fetcher) }

    /** See [Holder.importCredential]. */
    @JvmStatic
    @JvmOverloads
    public fun importCredential(
        holder: Holder,
        token: String,
        key: KeyAgreement,
        fetcher: Fetcher? = null,
    ): CompletableFuture<Credential> = inBackground { holder.importCredential(token, key, fetcher) }

    /** See [Holder.importBatch]. */
    @JvmStatic
    @JvmOverloads
    public fun importBatch(
        holder: Holder,
        tokens: List<String>,
        fetcher: Fetcher? = null,
    ): CompletableFuture<List<Credential>> = inBackground { holder.importBatch(tokens, fetcher) }

    /** See [Holder.importWithSeed]. */
    @JvmStatic
    public fun importWithSeed(
        holder: Holder,
        token: String,
        seed: ArkgSeed,
        fetcher: Fetcher,
    ): CompletableFuture<Credential> = inBackground { holder.importWithSeed(token, seed, fetcher) }

    /** See [Holder.status]. */
    @JvmStatic
    public fun status(holder: Holder, credential: Credential, fetcher: Fetcher): CompletableFuture<CredentialStatus> =
        inBackground { holder.status(credential, fetcher) }

    /** See [Holder.image]. */
    @JvmStatic
    public fun image(holder: Holder, image: DisplayImage, fetcher: Fetcher): CompletableFuture<ByteArray> =
        inBackground { holder.image(image, fetcher) }

    /** See [CredentialStore.checkStatus]. */
    @JvmStatic
    public fun checkStatus(
        store: CredentialStore,
        id: String,
        holder: Holder,
        fetcher: Fetcher,
    ): CompletableFuture<StoredCredential> = inBackground { store.checkStatus(id, holder, fetcher) }

    /** See [Verifier.verify]. */
    @JvmStatic
    public fun verify(
        verifier: Verifier,
        presentation: String,
        keyBinding: KeyBinding,
        fetcher: Fetcher,
    ): CompletableFuture<Verified> = inBackground { verifier.verify(presentation, keyBinding, fetcher) }

    /** See [Verifier.verifyVpToken]. */
    @JvmStatic
    public fun verifyVpToken(
        verifier: Verifier,
        vpToken: String,
        request: DcqlRequest,
        fetcher: Fetcher,
    ): CompletableFuture<List<Presented>> = inBackground { verifier.verifyVpToken(vpToken, request, fetcher) }

    /** See [Verifier.verifyMixedVpToken]. */
    @JvmStatic
    public fun verifyMixedVpToken(
        verifier: Verifier,
        vpToken: String,
        request: DcqlRequest,
        fetcher: Fetcher,
    ): CompletableFuture<MixedVpToken> = inBackground { verifier.verifyMixedVpToken(vpToken, request, fetcher) }

    /** See [Verifier.status]. */
    @JvmStatic
    public fun status(verifier: Verifier, verified: Verified, fetcher: Fetcher): CompletableFuture<CredentialStatus> =
        inBackground { verifier.status(verified, fetcher) }

    /** See [Verifier.image]. */
    @JvmStatic
    public fun image(verifier: Verifier, image: DisplayImage, fetcher: Fetcher): CompletableFuture<ByteArray> =
        inBackground { verifier.image(image, fetcher) }

    /** See [Wallet.readOffer]. */
    @JvmStatic
    @JvmOverloads
    public fun readOffer(
        wallet: Wallet,
        link: String,
        locales: List<String> = userLocales(),
    ): CompletableFuture<CredentialOffer> = inBackground { wallet.readOffer(link, locales) }

    /** See [Wallet.readIssuer]. */
    @JvmStatic
    @JvmOverloads
    public fun readIssuer(
        wallet: Wallet,
        issuer: String,
        configurationIds: List<String> = emptyList(),
        locales: List<String> = userLocales(),
    ): CompletableFuture<CredentialOffer> = inBackground { wallet.readIssuer(issuer, configurationIds, locales) }

    /** See [CredentialOffer.accept]. */
    @JvmStatic
    @JvmOverloads
    public fun accept(
        offer: CredentialOffer,
        txCode: String? = null,
        configurationIds: List<String> = emptyList(),
    ): CompletableFuture<IssuanceStep> = inBackground { offer.accept(txCode, configurationIds) }

    /** See [Wallet.resume]. */
    @JvmStatic
    @JvmOverloads
    public fun resume(wallet: Wallet, redirect: String? = null): CompletableFuture<IssuanceStep> =
        inBackground { wallet.resume(redirect) }

    /** See [Wallet.refresh]. */
    @JvmStatic
    @JvmOverloads
    public fun refresh(wallet: Wallet, id: String? = null): CompletableFuture<List<Refreshed>> =
        inBackground { wallet.refresh(id) }

    /** See [Wallet.readRequest]. */
    @JvmStatic
    public fun readRequest(wallet: Wallet, url: String): CompletableFuture<PresentationRequest> =
        inBackground { wallet.readRequest(url) }

    /** See [Wallet.readDcApiRequest]. */
    @JvmStatic
    public fun readDcApiRequest(
        wallet: Wallet,
        requestJson: String,
        origin: String,
    ): CompletableFuture<PresentationRequest> = inBackground { wallet.readDcApiRequest(requestJson, origin) }

    /** See [Wallet.sendError]. */
    @JvmStatic
    public fun sendError(wallet: Wallet, response: ErrorResponse): CompletableFuture<PresentationResult> =
        inBackground { wallet.sendError(response) }

    /** See [Wallet.remove]. */
    @JvmStatic
    public fun remove(wallet: Wallet, id: String): CompletableFuture<Void?> = completion { wallet.remove(id) }

    /** See [Wallet.prune]. */
    @JvmStatic
    public fun prune(wallet: Wallet): CompletableFuture<Void?> = completion { wallet.prune() }

    /** See [PresentationRequest.allowingReuse]. */
    @JvmStatic
    public fun allowingReuse(request: PresentationRequest): CompletableFuture<PresentationRequest> =
        inBackground { request.allowingReuse() }

    /** See [PresentationRequest.handlingExternally]. */
    @JvmStatic
    public fun handlingExternally(
        request: PresentationRequest,
        queryIds: List<String>,
    ): CompletableFuture<PresentationRequest> = inBackground { request.handlingExternally(queryIds) }

    /** See [PresentationRequest.respond]. */
    @JvmStatic
    @JvmOverloads
    public fun respond(
        request: PresentationRequest,
        choice: List<Candidate>,
        external: List<ExternalPresentation> = emptyList(),
    ): CompletableFuture<PresentationResult> = inBackground { request.respond(choice, external) }

    /** See [PresentationRequest.resend]. */
    @JvmStatic
    public fun resend(request: PresentationRequest): CompletableFuture<PresentationResult> =
        inBackground { request.resend() }

    /** See [PresentationRequest.decline]. */
    @JvmStatic
    public fun decline(request: PresentationRequest): CompletableFuture<PresentationResult> =
        inBackground { request.decline() }

    /** See [PresentationRequest.rejectTransactionData]. */
    @JvmStatic
    public fun rejectTransactionData(request: PresentationRequest): CompletableFuture<PresentationResult> =
        inBackground { request.rejectTransactionData() }
}

internal fun <T> inBackground(work: suspend () -> T): CompletableFuture<T> =
    CoroutineScope(Dispatchers.IO).future { work() }

internal fun completion(work: suspend () -> Unit): CompletableFuture<Void?> = inBackground {
    work()
    null
}
