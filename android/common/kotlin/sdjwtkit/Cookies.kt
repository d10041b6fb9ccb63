package sdjwtkit

import java.net.CookieHandler
import java.net.CookieManager
import java.net.URI
import java.net.URL

/**
 * Runs an exchange with [url] that sends no cookie and leaves none. Both clients use the process's default
 * `CookieHandler` if the app has set one, and no connection can opt out.
 */
internal fun <T> withoutCookies(url: URL, exchange: () -> T): T {
    val handler = CookieHandler.getDefault() ?: return exchange()
    val uri = URI(url.protocol, url.authority, url.path.ifEmpty { "/" }, null, null)
    if (handler.get(uri, emptyMap()).values.any { it.isNotEmpty() }) {
        throw FetchException("the app's default CookieHandler would send this host a cookie")
    }
    val store = (handler as? CookieManager)?.cookieStore ?: return exchange()
    val before = store.get(uri).toSet()
    try {
        return exchange()
    } finally {
        (store.get(uri) - before).forEach { store.remove(uri, it) }
    }
}
