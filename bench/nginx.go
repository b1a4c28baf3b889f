package main

import (
	"context"
	"fmt"
	"io"
)

// nginxConfig keeps nginx to one process, and to the lab's folder.
const nginxConfig = `daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {}
http {
	access_log off;
	sendfile on;
	tcp_nopush on;
	client_body_temp_path nginx-temp;
	fastcgi_temp_path nginx-temp;
	proxy_temp_path nginx-temp;
	scgi_temp_path nginx-temp;
	uwsgi_temp_path nginx-temp;
	server {
		listen %s;
		root .;
		location / { try_files /list.txt =404; }
	}
}
`

// startNginx serves a copy of the text list of s, at every path of the URL that it returns.
func (l *lab) startNginx(ctx context.Context, s *server) (*process, string, error) {
	address, err := freeAddress(ctx)
	if err != nil {
		return nil, "", err
	}
	list, err := s.listRequest().open(ctx, s.url)
	if err != nil {
		return nil, "", err
	}
	defer func() { _ = list.Body.Close() }()
	if err := l.stream("list.txt", func(w io.Writer) error {
		_, err := io.Copy(w, list.Body)
		return err
	}); err != nil {
		return nil, "", err
	}
	if err := l.write("nginx.conf", fmt.Appendf(nil, nginxConfig, address)); err != nil {
		return nil, "", err
	}
	p, err := l.start(ctx, l.command(ctx, nil, daemonPath("nginx"), "-p", l.dir, "-c", "nginx.conf", "-e", "stderr"), accepts(address))
	return p, "http://" + address, err
}
