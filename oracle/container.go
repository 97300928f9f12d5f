package oracle

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	"net/netip"
	"strings"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/api/types/network"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/modules/postgres"
)

var errNoDocker = errors.New("no Docker engine answers; start one, or use embedded or a postgres:// URL")

func startContainer(ctx context.Context, image string) (*Server, error) {
	image = cmp.Or(image, defaultImage)
	docker, err := reachDocker(ctx)
	if err != nil {
		return nil, err
	}
	var args []string
	for _, setting := range settings {
		args = append(args, "-c", setting)
	}
	box, err := postgres.Run(ctx, image,
		postgres.WithPassword(rand.Text()),
		testcontainers.WithEnv(map[string]string{"POSTGRES_INITDB_ARGS": "--encoding=UTF8 --locale=C --nosync"}),
		testcontainers.WithCmdArgs(args...),
		testcontainers.WithLogger(log.New(io.Discard, "", 0)),
		testcontainers.WithHostConfigModifier(func(host *container.HostConfig) {
			host.AutoRemove = true
			host.PortBindings = network.PortMap{network.MustParsePort("5432/tcp"): {{HostIP: netip.MustParseAddr("127.0.0.1")}}}
		}))
	server := &Server{Name: "container:" + image, stop: func() error { return removeContainer(docker, box) }}
	if err == nil {
		server.URL, err = attend(ctx, docker, box, server)
	}
	if err != nil {
		_ = server.stop()
		reason, _, _ := strings.Cut(err.Error(), "\n")
		return nil, fmt.Errorf("the image %s did not start (%s)", image, reason)
	}
	return server, nil
}

// reachDocker turns into an error the panic with which testcontainers says that it
// found no engine.
func reachDocker(ctx context.Context) (docker *testcontainers.DockerClient, err error) {
	defer func() {
		if recover() != nil {
			err = errNoDocker
		}
	}()
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if docker, err = testcontainers.NewDockerClientWithOpts(ctx); err == nil {
		_, err = docker.Ping(ctx, client.PingOptions{})
	}
	if err != nil {
		return nil, errNoDocker
	}
	return docker, nil
}

// containerWatchdog ends everything in the container once its input closes, which it
// does when this process dies. It works where the reaper of testcontainers is off.
const containerWatchdog = "read _; kill -INT 1; kill -INT -1"

// attend sets the watchdog and waits for the server. It polls over TCP, on which the
// temporary server of the official image does not listen.
func attend(ctx context.Context, docker *testcontainers.DockerClient, box *postgres.PostgresContainer, server *Server) (string, error) {
	watchdog, err := docker.ExecCreate(ctx, box.GetContainerID(), client.ExecCreateOptions{
		AttachStdin: true, AttachStdout: true, Cmd: []string{"/bin/sh", "-c", containerWatchdog},
	})
	if err != nil {
		return "", err
	}
	line, err := docker.ExecAttach(context.WithoutCancel(ctx), watchdog.ID, client.ExecAttachOptions{})
	if err != nil {
		return "", err
	}
	server.stop = func() error {
		defer line.Close()
		return removeContainer(docker, box)
	}
	exited := make(chan struct{})
	go func() {
		_, _ = io.Copy(io.Discard, line.Reader)
		close(exited)
	}()
	url, err := box.ConnectionString(ctx, "sslmode=disable")
	if err != nil {
		return "", err
	}
	return url, awaitReady(ctx, url, exited)
}

// removeContainer kills rather than stops: SIGTERM would wait for clients to leave.
func removeContainer(docker *testcontainers.DockerClient, box *postgres.PostgresContainer) error {
	defer func() { _ = docker.Close() }()
	if box == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	gone := docker.ContainerWait(ctx, box.GetContainerID(), client.ContainerWaitOptions{Condition: container.WaitConditionRemoved})
	_, err := docker.ContainerRemove(ctx, box.GetContainerID(), client.ContainerRemoveOptions{Force: true, RemoveVolumes: true})
	select { // the engine may be removing it already, as it does with any that has exited
	case <-gone.Result:
		return nil
	case failure := <-gone.Error:
		err = errors.Join(ignoreGone(err), ignoreGone(failure))
	}
	return ignoreGone(err)
}

func ignoreGone(err error) error {
	if err != nil && (strings.Contains(err.Error(), "already in progress") || strings.Contains(err.Error(), "No such container")) {
		return nil
	}
	return err
}
