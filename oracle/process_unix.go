//go:build unix

package oracle

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// nobody is the user that root runs the server as, since PostgreSQL refuses root.
const nobody = 65534

// watchdog owns the server and its folder. Its input is a pipe from this process, so
// it learns of any death, kill -9 included, as the end of its input. It prints the
// server's log when it is done.
//
// initdb insists on a user with an account, which "docker run --user" need not give. Such
// a user appears to it as nobody, where the system allows a user namespace.
const watchdog = `
trap '' PIPE
dir=$1 bin=$2 nobody=$3; shift 3
exec 3<&0 </dev/null
as=
if ! id -un && unshare --map-user="$nobody" true; then
	as="unshare --map-user=$nobody"
fi >/dev/null 2>&1
if $as "$bin/initdb" -D "$dir/data" -U postgres -A trust -E UTF8 --locale=C -N >/dev/null 2>"$dir/log"; then
	"$bin/postgres" -D "$dir/data" -k "$dir" "$@" >"$dir/log" 2>&1 3<&- &
	server=$!
	{ read -r _ <&3; kill -QUIT "$server"; } >/dev/null 2>&1 &
	reader=$!
	wait "$server"
	kill "$reader" 2>/dev/null
fi
cat "$dir/log"
cd / && rm -rf "$dir"
`

// startProcess runs the binaries in bin. If they are part of a movable tree home, that
// is linked to a place which the server's user can reach.
//
// The server has no TCP port, and its socket lies in a folder closed to other users.
// Under root that folder belongs to nobody, so peer authentication lets only root in.
func startProcess(ctx context.Context, name, bin, home string) (*Server, error) {
	root := os.Geteuid() == 0
	dir, err := os.MkdirTemp(socketParent(root), "pgconform-")
	if err != nil {
		return nil, err
	}
	args := []string{"-c", "listen_addresses=", "-c", "unix_socket_permissions=0700", "-p", "5432"}
	attributes := &syscall.SysProcAttr{Setsid: true}
	if root {
		attributes.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
		args = append(args, "-c", "hba_file="+dir+"/hba.conf", "-c", "ident_file="+dir+"/ident.conf")
		if bin, err = handOver(dir, bin, home); err != nil {
			return nil, errors.Join(err, os.RemoveAll(dir))
		}
	}
	for _, setting := range settings {
		args = append(args, "-c", setting)
	}
	var log bytes.Buffer
	command := exec.Command("/bin/sh", append([]string{"-c", watchdog, "pgconform-watchdog", dir, bin, strconv.Itoa(nobody)}, args...)...)
	command.Dir, command.Stdout, command.Stderr, command.SysProcAttr = dir, &log, &log, attributes
	command.Env = []string{"PATH=" + os.Getenv("PATH") + ":/usr/bin:/bin", "LC_ALL=C", "TZ=UTC", "LD_LIBRARY_PATH=" + libraryPath(bin, home)}
	line, err := command.StdinPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("starting %s: %w", name, err), os.RemoveAll(dir))
	}
	exited := make(chan struct{})
	go func() {
		_ = command.Wait()
		close(exited)
	}()
	server := &Server{Name: name, URL: "postgres://postgres@/postgres?port=5432&host=" + strings.ReplaceAll(url.PathEscape(dir), "%2F", "/")}
	server.stop = func() error {
		_ = line.Close()
		<-exited
		return os.RemoveAll(dir)
	}
	if err := awaitReady(ctx, server.URL, exited); err != nil {
		_ = server.stop()
		return nil, fmt.Errorf("%s: %w: %s", name, err, bytes.TrimSpace(log.Bytes()))
	}
	return server, nil
}

func libraryPath(bin, home string) string {
	if home == "" {
		return os.Getenv("LD_LIBRARY_PATH")
	}
	return filepath.Join(filepath.Dir(bin), "lib")
}

// socketParent passes over a TMPDIR that the server could not use: a socket's path
// has room for about 100 bytes, and stands in a list and a URL.
func socketParent(root bool) string {
	dir := os.TempDir()
	if len(dir) > 60 || !filepath.IsAbs(dir) || strings.ContainsAny(dir, " ,&+=\"'") || root && !openToAll(dir) {
		return "/tmp"
	}
	return dir
}

func openToAll(dir string) bool {
	dir, err := filepath.EvalSymlinks(dir)
	for ; err == nil; dir = filepath.Dir(dir) {
		if info, err := os.Stat(dir); err != nil || info.Mode()&0o001 == 0 {
			return false
		}
		if dir == "/" {
			return true
		}
	}
	return false
}

// handOver fills dir for the user nobody, and returns where that user finds bin.
func handOver(dir, bin, home string) (string, error) {
	var folders []string
	if !openToAll(bin) {
		if home == "" {
			return "", fmt.Errorf("PostgreSQL will not run as root, and other users cannot reach %s; move it, or run as another user", bin)
		}
		var err error
		if folders, err = linkTree(home, filepath.Join(dir, "postgres")); err != nil {
			return "", err
		}
		bin = filepath.Join(dir, "postgres", "bin")
	}
	for name, rule := range map[string]string{"hba.conf": "local all all peer map=starter\n", "ident.conf": "starter root postgres\n"} {
		folders = append(folders, filepath.Join(dir, name))
		if err := os.WriteFile(filepath.Join(dir, name), []byte(rule), 0o600); err != nil {
			return "", err
		}
	}
	for _, path := range append(folders, dir) { // dir last: until then only root can enter it
		if err := os.Chown(path, nobody, nobody); err != nil {
			return "", err
		}
	}
	return bin, nil
}

// linkTree repeats a tree with hard links, or else copies, and returns its folders.
func linkTree(from, to string) (folders []string, err error) {
	err = filepath.WalkDir(from, func(path string, entry fs.DirEntry, err error) error {
		twin := to + path[len(from):]
		switch {
		case err != nil:
			return err
		case entry.IsDir():
			folders = append(folders, twin)
			return os.Mkdir(twin, 0o700)
		case strings.HasSuffix(path, ".a") || os.Link(path, twin) == nil:
			return nil
		case entry.Type()&fs.ModeSymlink != 0:
			file, err := os.Readlink(path)
			return errors.Join(err, os.Symlink(file, twin))
		}
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		return errors.Join(writeProgram(twin, file), file.Close())
	})
	return folders, err
}
