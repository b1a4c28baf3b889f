package config

// Client holds the settings of the commands that call the API.
type Client struct {
	URL   string
	Token string
}

func (c *Client) settings() []Setting {
	return section("client",
		plain("IRDB_URL", "http://127.0.0.1:8081", httpURL(&c.URL),
			"The server that the client commands call"),
		secret("IRDB_TOKEN", text(&c.Token),
			"The token that they send"),
	)
}
