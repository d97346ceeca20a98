"""aiosmtpd on a free loopback port. Prints the port, then each mail as Python's own parser reads it, as JSON lines."""
import asyncio, email, email.policy, json, logging, ssl, sys

from aiosmtpd.smtp import SMTP, AuthResult

options = json.loads(sys.argv[1])
logging.disable()
context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
context.load_cert_chain(options["pemFile"])


class Handler:
    greylisted = set()

    async def handle_RCPT(self, server, session, envelope, address, rcpt_options):
        if address.startswith("unknown@"):
            return "550 5.1.1 No such user"
        if address.startswith("greylisted@") and address not in self.greylisted:
            self.greylisted.add(address)
            return "451 4.7.1 Try again later"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        body = lambda kind: message.get_body((kind,)).get_content().replace("\r\n", "\n")
        mail = {
            "from": envelope.mail_from,
            "to": envelope.rcpt_tos,
            "headers": {name.lower(): str(value) for name, value in message.items()},
            "text": body("plain"),
            "html": body("html"),
            "encrypted": server.transport.get_extra_info("ssl_object") is not None,
        }
        print(json.dumps(mail), flush=True)
        return "250 OK"


def authenticate(server, session, envelope, mechanism, given):
    return AuthResult(success=[given.login.decode(), given.password.decode()] == options.get("login"), handled=False)


def connection():
    starttls = options["tls"] == "starttls"
    return SMTP(
        Handler(),
        hostname="mail.test",
        tls_context=context if starttls else None,
        require_starttls=starttls,
        authenticator=authenticate,
        auth_required="login" in options,
        auth_require_tls=starttls,
    )


async def main():
    loop = asyncio.get_running_loop()
    server = await loop.create_server(connection, "127.0.0.1", 0, ssl=context if options["tls"] == "implicit" else None)
    print(server.sockets[0].getsockname()[1], flush=True)
    # Ends with the test run, however that ends.
    await loop.run_in_executor(None, sys.stdin.read)


asyncio.run(main())
