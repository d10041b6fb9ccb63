package sdjwtkit

import android.content.Context
import java.util.concurrent.CompletableFuture

/** For Java: the calls that wait for the Keystore, as [Futures] has the others. [KeyFault.of] reads a failure. */
public object KeystoreFutures {
    /** See [KeystoreKey.create]. */
    @JvmStatic
    public fun createKey(alias: String, options: KeyOptions): CompletableFuture<KeystoreKey> =
        inBackground { KeystoreKey.create(alias, options) }

    /** See [KeystoreKey.get]. */
    @JvmStatic
    public fun getKey(alias: String): CompletableFuture<KeystoreKey> = inBackground { KeystoreKey.get(alias) }

    /** See [KeystoreKey.aliases]. */
    @JvmStatic
    public fun aliases(): CompletableFuture<List<String>> = inBackground { KeystoreKey.aliases() }

    /** See [KeystoreKey.delete]. */
    @JvmStatic
    public fun deleteKey(alias: String): CompletableFuture<Void?> = completion { KeystoreKey.delete(alias) }

    /** See [KeystoreCapabilities.of]. */
    @JvmStatic
    public fun capabilities(context: Context): CompletableFuture<KeystoreCapabilities> =
        inBackground { KeystoreCapabilities.of(context) }

    /** See [CredentialStore.Companion.open]. */
    @JvmStatic
    @JvmOverloads
    public fun openStore(context: Context, name: String = "wallet"): CompletableFuture<CredentialStore> =
        inBackground { CredentialStore.open(context, name) }

    /** See [CredentialStore.Companion.erase]. */
    @JvmStatic
    @JvmOverloads
    public fun eraseStore(context: Context, name: String = "wallet"): CompletableFuture<Void?> =
        completion { CredentialStore.erase(context, name) }

    /** See [ArkgSeed.Companion.open]. */
    @JvmStatic
    @JvmOverloads
    public fun openSeed(context: Context, name: String = "wallet"): CompletableFuture<ArkgSeed> =
        inBackground { ArkgSeed.open(context, name) }

    /** See [ArkgSeed.Companion.delete]. */
    @JvmStatic
    @JvmOverloads
    public fun deleteSeed(context: Context, name: String = "wallet"): CompletableFuture<Void?> =
        completion { ArkgSeed.delete(context, name) }
}
