package servertest

import (
	"os"
	"testing"
	"time"
)

const galeraLibrary = "/usr/lib/galera/libgalera_smm.so"

// StartGalera starts a cluster of two MariaDB nodes, both of which take writes.
func StartGalera(t testing.TB) [2]*Database {
	t.Helper()
	if _, err := os.Stat(galeraLibrary); err != nil {
		Lacks(t, "the library of the package galera-4")
	}
	// The script that copies the state to a new node runs these.
	Program(t, "rsync")
	Program(t, "ss")
	var nodes [2]*Database
	join := "gcomm://"
	for i := range nodes {
		node, group := newDatabase(t, MariaDB), "127.0.0.1:"+FreePort(t)
		node.flags = []string{
			"--wsrep-on=ON", "--wsrep-provider=" + galeraLibrary, "--wsrep-cluster-address=" + join, "--wsrep-node-address=" + group,
			"--binlog-format=ROW", "--innodb-autoinc-lock-mode=2",
			"--wsrep-sst-method=rsync", "--wsrep-sst-receive-address=127.0.0.1:" + FreePort(t),
			// A loaded machine must not pass for a broken network.
			"--wsrep-provider-options=gmcast.listen_addr=tcp://" + group + ";ist.recv_addr=127.0.0.1:" + FreePort(t) +
				";gcache.size=16M;evs.suspect_timeout=PT60S;evs.inactive_timeout=PT90S;evs.install_timeout=PT60S;gmcast.peer_timeout=PT30S",
		}
		if i == 0 {
			node.install()
		} else {
			node.run("mkdir", "data")
		}
		node.Start()
		node.awaitSynced()
		nodes[i], join = node, "gcomm://"+group
	}
	return nodes
}

func (d *Database) awaitSynced() {
	d.t.Helper()
	session := d.Session(d.t, "information_schema")
	defer session.Close()
	const state = "SELECT variable_value FROM global_status WHERE variable_name = 'wsrep_local_state_comment'"
	for deadline := time.Now().Add(2 * time.Minute); session.Value(state) != "Synced"; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.t.Fatal("a Galera node did not join its cluster")
		}
	}
}
