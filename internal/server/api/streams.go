package api

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

const (
	backupPath = "/v1/backup"
	// heartbeat shows a quiet stream's reader, and any proxy, that the connection lives.
	heartbeat = 10 * time.Second
)

func (s *Server) streamRoutes(r *router) {
	events := operation(r, "GET /v1/events", huma.Operation{OperationID: "follow-events", Summary: "Follow decisions and changes"},
		func(_ context.Context, in *eventsInput) (*huma.StreamResponse, error) {
			return &huma.StreamResponse{Body: func(ctx huma.Context) { s.streamEvents(ctx, in) }}, nil
		})
	events.Responses["200"] = response("Server-sent events, each with this as its data", "text/event-stream", schemaOf[client.Event](r))
	backup := operation(r, "GET "+backupPath, huma.Operation{OperationID: "get-backup", Summary: "Copy the stored state"}, s.backup)
	backup.Responses["200"] = response("A file for sluice restore", "application/octet-stream", &huma.Schema{Type: huma.TypeString, Format: "binary"})
}

type eventsInput struct {
	After  uint64 `query:"after" doc:"Replay only the recent events with a higher seq"`
	LastID uint64 `header:"Last-Event-ID" doc:"As after, and wins over it"`
}

func (s *Server) streamEvents(hc huma.Context, in *eventsInput) {
	r, w := humago.Unwrap(hc)
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	defer context.AfterFunc(s.closing, cancel)()
	if in.LastID > 0 {
		in.After = in.LastID
	}
	events := s.controller.Events(ctx, in.After)
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()

	w.Header().Set("Content-Type", "text/event-stream")
	pending := bytes.NewBufferString("retry: 1000\n\n")
	// The token may be withdrawn, or the lead lost, while the stream runs.
	for s.controller.Leading() && s.policy.Load().grants(r.Header.Get("Authorization")) >= readOnly {
		if (len(events) == 0 || pending.Len() > 32<<10) && flush(w, pending) != nil {
			return
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			pending.WriteString(": alive\n\n")
		case event, open := <-events:
			if !open {
				_ = flush(w, pending) // The stream ends either way.
				return
			}
			fmt.Fprintf(pending, "id: %d\ndata: ", event.Seq)
			if writeJSON(pending, event) != nil {
				return
			}
			pending.WriteByte('\n')
		}
	}
}

func flush(w http.ResponseWriter, pending *bytes.Buffer) error {
	control := http.NewResponseController(w)
	if err := control.SetWriteDeadline(time.Now().Add(3 * heartbeat)); err != nil {
		return err
	}
	if _, err := pending.WriteTo(w); err != nil {
		return err
	}
	return control.Flush()
}

func (s *Server) backup(ctx context.Context, _ *struct{}) (*huma.StreamResponse, error) {
	records, err := s.controller.Records(ctx)
	return &huma.StreamResponse{Body: func(hc huma.Context) {
		hc.SetHeader("Content-Type", "application/octet-stream")
		hc.SetHeader("Content-Disposition", `attachment; filename="sluice.backup"`)
		if store.WriteBackup(hc.BodyWriter(), records) != nil {
			// Breaks the connection, so that half a backup cannot pass for a whole one.
			panic(http.ErrAbortHandler)
		}
	}}, err
}
