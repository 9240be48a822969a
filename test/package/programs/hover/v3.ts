// oxlint-disable no-unused-vars
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpClient,
  type HttpClientResponse,
  HttpRouter,
  HttpServer
} from "@effect/platform"
import { Rpc, RpcGroup, RpcServer } from "@effect/rpc"
import type { SqlClient } from "@effect/sql/SqlClient"
import type { SqlError } from "@effect/sql/SqlError"
import * as fc from "effect/FastCheck"

type PathKey = "path"

const Users = HttpApiGroup.make("users").add(HttpApiEndpoint.get("list", "/users"))
const Api = HttpErrors.api(HttpApi.make("shop").add(Users))
const UserRpcs = RpcErrors.group(RpcGroup.make(Rpc.make("list")))
const router = HttpRouter.empty
