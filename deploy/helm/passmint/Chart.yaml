apiVersion: v2
name: passmint
description: Sign people in through any OAuth 2.0 or OpenID Connect provider and mint your own JWT.
type: application
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.25.0-0"
keywords: [oauth2, openid-connect, jwt, forward-auth]
