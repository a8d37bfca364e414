//! Downloading one file from a Python package index, through its simple interface (PEP 503).

use std::sync::Arc;
use std::time::Duration;

use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, ResponseExt};
use url::Url;

const DEFAULT_INDEX: &str = "https://pypi.org/simple";
const MAX_PAGE_BYTES: u64 = 4 << 20;
const MAX_FILE_BYTES: u64 = 32 << 20;

/// The file `name` of `project`, from the index in `PIP_INDEX_URL` or else the default one.
pub(super) fn download(project: &str, name: &str) -> Result<Vec<u8>, String> {
    let chosen = std::env::var_os("PIP_INDEX_URL").unwrap_or_default();
    let chosen = chosen.to_string_lossy();
    let index = match chosen.trim() {
        "" => DEFAULT_INDEX,
        chosen => chosen.trim_end_matches('/'),
    };
    // The error does not quote the variable's value, which may hold a password.
    let address = web_address(Url::parse(&format!("{index}/{project}/")))
        .ok_or("PIP_INDEX_URL must be an http or https address")?;
    let agent = agent();
    let (page, address) = get(&agent, &address, MAX_PAGE_BYTES)?;
    let page = String::from_utf8_lossy(&page);
    let link = find_link(&page, name).and_then(|link| web_address(address.join(&link)));
    let link = link.ok_or_else(|| format!("{} has no link to {name}", shown(&address)))?;
    Ok(get(&agent, &link, MAX_FILE_BYTES)?.0)
}

// ring lacks post-quantum key exchange, which a public file with a pinned checksum does not need.
#[allow(deprecated)]
fn agent() -> Agent {
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
    Agent::config_builder()
        .tls_config(tls.build())
        .user_agent(concat!("adepbx/", env!("CARGO_PKG_VERSION")))
        .accept("text/html, */*;q=0.1")
        .timeout_connect(Some(Duration::from_secs(30)))
        .timeout_per_read(Some(Duration::from_secs(60)))
        .timeout_global(Some(Duration::from_secs(900)))
        .build()
        .new_agent()
}

/// The body, and the address that it came from after any redirects.
fn get(agent: &Agent, address: &Url, limit: u64) -> Result<(Vec<u8>, Url), String> {
    let attempt = || {
        let mut response = agent.get(address.as_str()).call()?;
        let reader = response.body_mut().with_config();
        let body = reader.limit(limit).read_to_vec()?;
        let last = Url::parse(&response.get_uri().to_string());
        Ok((body, last.unwrap_or(address.clone())))
    };
    attempt().map_err(|error: ureq::Error| format!("{}: {error}", shown(address)))
}

fn web_address(address: Result<Url, url::ParseError>) -> Option<Url> {
    address
        .ok()
        .filter(|address| matches!(address.scheme(), "http" | "https"))
}

/// The address without its password and query.
fn shown(address: &Url) -> String {
    address.origin().ascii_serialization() + address.path()
}

/// The first link on the page to a file called `name`, without its fragment.
fn find_link(page: &str, name: &str) -> Option<String> {
    page.split("href=").skip(1).find_map(|rest| {
        let value = rest.trim_start_matches(['"', '\'']);
        let link = value.split(['"', '\'', '#', '>', ' ']).next()?;
        let file = link.split('?').next()?.rsplit('/').next()?;
        (file == name).then(|| link.replace("&amp;", "&"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_link_to_exactly_the_named_file_is_found() {
        let page = r#"<a href="/a.whl.metadata">a.whl</a> <a href="/data.whl#sha256=0">
            <a class="x" href='../f/a.whl?b=1&amp;c=2#sha256=1'>a.whl</a>"#;
        assert_eq!(find_link(page, "a.whl").unwrap(), "../f/a.whl?b=1&c=2");
        assert_eq!(find_link(page, "b.whl"), None);
    }

    #[test]
    fn messages_leave_out_passwords() {
        let address = Url::parse("https://me:secret@index.test:8/p/?token=1").unwrap();
        assert_eq!(shown(&address), "https://index.test:8/p/");
    }
}
