package api

import "time"

// User is a person who has signed in.
type User struct {
	ID          int64     `json:"id"`
	Source      string    `json:"source" enum:"oidc,local"`
	Subject     string    `json:"subject" doc:"The provider's name for the user, or the local user name"`
	Email       string    `json:"email"`
	DisplayName string    `json:"display_name"`
	Groups      []string  `json:"groups" doc:"As of the last sign-in"`
	Role        Role      `json:"role" enum:"none,viewer,operator,admin"`
	RolePinned  bool      `json:"role_pinned" doc:"Whether an admin set the role, in place of the group mappings"`
	Active      bool      `json:"active"`
	LastLoginAt time.Time `json:"last_login_at"`
	CreatedAt   time.Time `json:"created_at"`
}

// UserInput changes a user. The local admin cannot be changed.
type UserInput struct {
	Role   Nullable[Role] `json:"role,omitzero" doc:"Pins the role; null returns it to the group mappings"`
	Active *bool          `json:"active,omitempty"`
}

// OIDCSignIn records a sign-in that a front end has verified.
type OIDCSignIn struct {
	Subject     string   `json:"subject" doc:"What the user is known by. The console sends the ID token's iss and sub, joined by #"`
	Email       string   `json:"email,omitempty"`
	DisplayName string   `json:"display_name,omitempty"`
	Groups      []string `json:"groups,omitempty"`
}

// LocalSignIn records a sign-in of the local admin that a front end has verified.
type LocalSignIn struct {
	Username string `json:"username"`
}

// PasswordSignIn has the server verify a sign-in of the local admin.
type PasswordSignIn struct {
	Username string `json:"username"`
	Password string `json:"password"`
}

// Identity is who a request acts as.
type Identity struct {
	UserID      int64  `json:"user_id,omitempty" doc:"The value for X-Acting-User-Id"`
	TokenID     int64  `json:"token_id,omitempty"`
	DisplayName string `json:"display_name"`
	Email       string `json:"email"`
	Role        Role   `json:"role" enum:"viewer,operator,admin"`
	Source      string `json:"source" enum:"oidc,local,admin-token"`
	// SessionGeneration is for a front end to keep with the session that a sign-in starts.
	SessionGeneration int64 `json:"session_generation" doc:"The value for X-Acting-Session-Generation"`
}

// RoleMapping gives the members of an OIDC group a role.
type RoleMapping struct {
	ID        int64     `json:"id"`
	GroupID   string    `json:"group_id"`
	Role      Role      `json:"role" enum:"viewer,operator,admin"`
	CreatedAt time.Time `json:"created_at"`
}

// RoleMappingInput creates or changes a mapping. Creation needs both fields.
type RoleMappingInput struct {
	GroupID *string `json:"group_id,omitempty"`
	Role    *Role   `json:"role,omitempty" enum:"viewer,operator,admin"`
}
