package httpapi

import (
	"encoding/json"
	"maps"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"

	"github.com/irdb-project/irdb/api"
)

const introduction = `Reports in, decaying scores, blocklists out.

Every route under /api/v1 but /join takes a bearer token of the kind that its description names. A token that is ` +
	`unknown, expired, revoked or of another kind gets the same 401. Version 1 only ever gains routes and fields, ` +
	`so ignore the fields that you do not know.`

func (h *Handler) document() func(*call) error {
	render := sync.OnceValues(func() ([]byte, error) { return describeAPI(h.table).YAML() })
	return func(c *call) error {
		document, err := render()
		if err != nil {
			return err
		}
		c.w.Header().Set("Content-Type", "application/yaml")
		c.begin(http.StatusOK)
		_, err = c.w.Write(document)
		return err
	}
}

func describeAPI(routes []route) *huma.OpenAPI {
	schemas := huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer)
	document := &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info:    &huma.Info{Title: "IRDB", Version: "1", Description: introduction, License: &huma.License{Name: "MIT", Identifier: "MIT"}},
		Components: &huma.Components{
			Schemas: schemas,
			SecuritySchemes: map[string]*huma.SecurityScheme{
				"token":         {Type: "http", Scheme: "bearer"},
				api.TokenHeader: {Type: "apiKey", In: "header", Name: api.TokenHeader},
			},
		},
	}
	closed := map[reflect.Type]bool{}
	for _, rt := range routes {
		if !rt.undocumented {
			document.AddOperation(describeRoute(schemas, rt))
			closed[rt.body] = closed[rt.body] || strict(rt.access)
		}
	}
	for name, schema := range schemas.Map() {
		refine(schema, schemas.TypeFromRef("#/components/schemas/"+name), closed)
	}
	return document
}

// refine says what the types alone do not.
func refine(schema *huma.Schema, t reflect.Type, closed map[reflect.Type]bool) {
	if !closed[t] {
		schema.AdditionalProperties = nil
	}
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		_, clearable := nullableOf(field.Type)
		switch property := schema.Properties[name]; {
		case property == nil:
		case field.Type == reflect.TypeFor[json.RawMessage]():
			property.Type, property.AdditionalProperties = huma.TypeObject, true
		case property.Ref != "" && (clearable || field.Type.Kind() == reflect.Pointer && !strings.Contains(field.Tag.Get("json"), "omit")):
			property.AnyOf, property.Ref = []*huma.Schema{{Ref: property.Ref}, {Type: "null"}}, ""
		case property.Type == huma.TypeArray:
			property.Nullable = false
		}
	}
}

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

func describeRoute(schemas huma.Registry, rt route) *huma.Operation {
	segments := strings.Split(strings.TrimPrefix(strings.TrimPrefix(rt.path, v1Admin), v1), "/")[1:]
	op := &huma.Operation{
		Method: rt.method, Path: rt.path, Summary: rt.summary, Tags: []string{tagOf(rt, segments[0])},
		OperationID: strings.ToLower(rt.method) + "-" + strings.NewReplacer("{", "by-", "}", "", ".", "-").Replace(strings.Join(segments, "-")),
		Parameters:  describeParameters(schemas, rt), Responses: describeResponses(schemas, rt),
	}
	switch rt.access.Kind {
	case "":
		op.Security = []map[string][]string{{}}
	case api.TokenAdmin:
		op.Description = "Needs the role " + string(rt.access.Role) + ": an admin token, or the service token with " + api.ActingUserHeader + "."
	case api.TokenService:
		op.Description, op.Extensions = "Needs the service token.", map[string]any{"x-internal": true}
	case api.TokenConsumer:
		op.Description = "Needs a consumer token, as a bearer token or as the password of Basic authentication."
	default:
		op.Description = "Needs a reporter token."
	}
	if rt.tokenHeader != "" {
		op.Description = "Needs a consumer token in " + rt.tokenHeader + ". Authorization and the query are ignored."
		op.Security = []map[string][]string{{rt.tokenHeader: {}}}
	}
	if op.Security == nil {
		op.Security = []map[string][]string{{"token": {}}}
	}
	if rt.takesFile {
		op.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"application/octet-stream": {}}}
	}
	if rt.body != nil {
		for _, field := range reflect.VisibleFields(rt.body) {
			if inner, nullable := nullableOf(field.Type); nullable {
				schemas.RegisterTypeAlias(field.Type, inner)
			}
		}
		op.RequestBody = &huma.RequestBody{Content: jsonContent(schemas, rt.body)}
		op.RequestBody.Required = len(schemas.Schema(rt.body, false, "").Required) > 0
	}
	return op
}

func tagOf(rt route, firstSegment string) string {
	switch {
	case strings.HasPrefix(rt.path, v1Admin):
		return "admin: " + firstSegment
	case rt.access == reporter:
		return "1. reporting"
	case firstSegment == "join" || firstSegment == "host":
		return "3. hosts"
	case rt.access == consumer:
		return "2. consuming"
	case rt.access == frontEnd:
		return "auth"
	}
	return "server"
}

func describeParameters(schemas huma.Registry, rt route) (parameters []*huma.Param) {
	for _, match := range pathParameter.FindAllStringSubmatch(rt.path, -1) {
		schema := &huma.Schema{Type: huma.TypeString}
		if match[1] == "id" {
			schema.Type = huma.TypeInteger
		}
		parameters = append(parameters, &huma.Param{Name: match[1], In: "path", Required: true, Schema: schema})
	}
	if rt.query != nil {
		for _, field := range reflect.VisibleFields(rt.query) {
			if name := field.Tag.Get("query"); name != "" {
				schema := huma.SchemaFromType(schemas, field.Type)
				schema.Nullable = false
				parameters = append(parameters, &huma.Param{Name: name, In: "query", Description: field.Tag.Get("doc"), Schema: schema})
			}
		}
	}
	if rt.keyed {
		parameters = append(parameters, &huma.Param{
			Name: api.IdempotencyKeyHeader, In: "header", Schema: &huma.Schema{Type: huma.TypeString, MaxLength: new(api.MaxIdempotencyKeyLength)},
			Description: "For 7 days, a repeat with this key gets the first answer and counts once. With another body it gets 422",
		})
	}
	if rt.tokenInURL {
		parameters = append(parameters, &huma.Param{
			Name: "token", In: "query", Description: "The token, in place of any header", Schema: &huma.Schema{Type: huma.TypeString},
		})
	}
	if rt.access.Kind == api.TokenAdmin {
		parameters = append(parameters, &huma.Param{
			Name: api.ActingUserHeader, In: "header", Description: "With the service token only", Schema: &huma.Schema{Type: huma.TypeInteger},
		}, &huma.Param{
			Name: api.SessionGenerationHeader, In: "header", Schema: &huma.Schema{Type: huma.TypeInteger},
			Description: "With the service token only: the session_generation of the user's sign-in",
		})
	}
	return parameters
}

func describeResponses(schemas huma.Registry, rt route) map[string]*huma.Response {
	success := &huma.Response{Description: http.StatusText(rt.status), Content: map[string]*huma.MediaType{}}
	if rt.textResult != "" {
		success.Content[rt.textResult] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString}}
	}
	if rt.result != nil {
		maps.Copy(success.Content, jsonContent(schemas, rt.result))
	}
	responses := map[string]*huma.Response{strconv.Itoa(rt.status): success}
	// A join has its secret in the body.
	hasSecret := rt.access != anyone || rt.body != nil
	for status, possible := range map[int]bool{
		http.StatusBadRequest:            hasSecret,
		http.StatusUnauthorized:          rt.access != anyone,
		http.StatusForbidden:             rt.access.Kind == api.TokenAdmin,
		http.StatusNotFound:              strings.Contains(rt.path, "{id}") || strings.Contains(rt.path, "{name}"),
		http.StatusRequestEntityTooLarge: rt.body != nil || rt.takesFile,
		http.StatusTooManyRequests:       rt.limited,
		http.StatusServiceUnavailable:    hasSecret,
		http.StatusUnprocessableEntity:   rt.keyed,
		http.StatusConflict:              false,
		http.StatusPreconditionFailed:    false,
	} {
		if possible || slices.Contains(rt.alsoAnswers, status) && hasSecret {
			responses[strconv.Itoa(status)] = &huma.Response{Description: http.StatusText(status), Content: jsonContent(schemas, typeOf[api.Error]())}
		}
	}
	for _, status := range rt.alsoAnswers {
		if code := strconv.Itoa(status); responses[code] == nil {
			responses[code] = &huma.Response{Description: http.StatusText(status)}
		}
	}
	return responses
}

func jsonContent(schemas huma.Registry, t reflect.Type) map[string]*huma.MediaType {
	return map[string]*huma.MediaType{"application/json": {Schema: schemas.Schema(t, true, t.Name())}}
}
