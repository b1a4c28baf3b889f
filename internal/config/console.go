package config

import "slices"

// DefaultConsoleAddress is where the console listens unless told otherwise.
const DefaultConsoleAddress = "127.0.0.1:8080"

// Console holds the settings of the web console.
type Console struct {
	Listen      string
	Environment string
	// OverTLS is set for the console on the TLS listener.
	OverTLS bool
	// APIURL is how "irdb ui" reaches the API. PublicAPIURL is how other machines do.
	APIURL, PublicAPIURL string
	OIDC                 OIDC
}

// Production reports whether the console is served over HTTPS only.
func (c Console) Production() bool { return c.Environment == "production" }

// Secure reports whether browsers reach the console over HTTPS.
func (c Console) Secure() bool { return c.OverTLS || c.Production() }

// OIDC holds the settings of single sign-on.
type OIDC struct {
	Enabled                                     bool
	Issuer, ClientID, ClientSecret, RedirectURI string
	Scopes, GroupClaims                         []string
	ProviderName                                string
	UserInfo                                    bool
	// HostedDomains is empty to take any account.
	HostedDomains []string
}

// LocalAdmin holds the settings of the one account that needs no provider.
type LocalAdmin struct {
	Enabled  bool
	Username string
	// PasswordHash is empty when the database has the password.
	PasswordHash string
}

func (c *Config) consoleSettings() []Setting {
	console, oidc := &c.Console, &c.Console.OIDC
	return slices.Concat(
		section("console",
			plain("UI_LISTEN", DefaultConsoleAddress, listenAddress(&console.Listen),
				"Address of the console"),
			plain("APP_ENV", "development", oneOf(&console.Environment, "development", "production"),
				"production, behind HTTPS, makes cookies Secure and sends HSTS"),
			plain("API_BASE_URL", "http://127.0.0.1:8081", httpURL(&console.APIURL),
				"The API that irdb ui calls"),
			plain("API_PUBLIC_URL", "", httpURL(&console.PublicAPIURL),
				"The API's address in invites and in the commands that the console shows, if not this machine's"),
			plain("LOCAL_ADMIN_ENABLED", "true", boolean(&c.LocalAdmin.Enabled),
				"Whether the local admin can sign in"),
			plain("LOCAL_ADMIN_USERNAME", "admin", text(&c.LocalAdmin.Username),
				"The local admin's name"),
			secret("LOCAL_ADMIN_PASSWORD_HASH", passwordHash(&c.LocalAdmin.PasswordHash),
				"An Argon2id hash, with single or doubled $, in place of the password that the first start makes"),
		),
		section("single sign-on",
			plain("OIDC_ENABLED", "false", boolean(&oidc.Enabled), "Whether to offer single sign-on"),
			plain("OIDC_ISSUER", "", httpURL(&oidc.Issuer), "The issuer, exactly as the provider writes it"),
			plain("OIDC_CLIENT_ID", "", text(&oidc.ClientID), "The client's id"),
			secret("OIDC_CLIENT_SECRET", text(&oidc.ClientSecret), "The client's secret"),
			plain("OIDC_REDIRECT_URI", "", httpURL(&oidc.RedirectURI), "The console's /oidc/callback; by default on the host that the browser used"),
			plain("OIDC_SCOPES", "openid profile email", list(&oidc.Scopes), "The scopes to ask for"),
			plain("OIDC_GROUPS_CLAIM", "groups,roles", list(&oidc.GroupClaims), "The claims that hold groups; a dot leads into an object"),
			plain("OIDC_USERINFO", "true", boolean(&oidc.UserInfo), "Whether to ask the provider's UserInfo for the claims that the ID token lacks"),
			plain("OIDC_HOSTED_DOMAINS", "", list(&oidc.HostedDomains), "For Google: the Workspace domains, comma-separated, whose accounts may sign in"),
			plain("OIDC_PROVIDER_NAME", "", text(&oidc.ProviderName), "The name on the sign-in button; Microsoft by default for Entra"),
		),
	)
}
