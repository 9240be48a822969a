// oxlint-disable no-unused-vars
import { HttpClient, type HttpClientResponse, HttpRouter } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import { Rpc, RpcGroup, RpcServer } from "effect/rpc"
import type { SqlClient } from "effect/sql/SqlClient"
import type { SqlError } from "effect/sql/SqlError"
import * as fc from "fast-check"

type PathKey = "params"

const Users = HttpApiGroup.make("users").add(HttpApiEndpoint.get("list", "/users"))
const Api = HttpErrors.api(HttpApi.make("shop").add(Users))
const UserRpcs = RpcErrors.group(RpcGroup.make(Rpc.make("list")))
