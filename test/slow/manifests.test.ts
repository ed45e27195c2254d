import { beforeAll, describe, expect, it } from "vitest";
import { DATA_SERVICES } from "../../shared/service/names.ts";
import { type Manifest, named, OVERLAYS, ofKind, parseManifests, render, selects } from "../deployment/manifests.ts";
import { type Endpoint, mayConnect, namespaceNamed } from "../deployment/network.ts";
import { toolsNeed } from "../deployment/tools.ts";
import { describeWith } from "../support/needs.ts";

const SERVICES = ["gateway", ...DATA_SERVICES];
const PORTS = [53, 443, 4222, 5432, 8080, 8222, 9090];

// These are only compared with the policies' ranges, and never dialled.
const PUBLIC = ["93.184.216.34", "2606:2800:220:1::1"];
const PRIVATE = ["10.1.2.3", "172.16.0.1", "192.168.0.1", "100.64.0.1", "169.254.1.1", "fd00::1", "2002:a00:1::"];

const OUTSIDE: Record<string, Endpoint> = {
  controller: { namespace: { ...namespaceNamed("traefik"), "reweb/ingress": "allowed" }, labels: {} },
  prometheus: { namespace: { ...namespaceNamed("monitoring"), "reweb/metrics": "allowed" }, labels: {} },
  dns: { namespace: namespaceNamed("kube-system"), labels: { "k8s-app": "kube-dns" } },
  servers: { namespace: namespaceNamed("reweb-data"), labels: {} },
  namesake: { namespace: namespaceNamed("default"), labels: { "app.kubernetes.io/name": "gateway" } },
  ...Object.fromEntries([...PUBLIC, ...PRIVATE].map((address) => [address, { address }])),
};

const paths = (from: readonly string[], to: readonly string[], ...ports: number[]) =>
  from.flatMap((one) => to.flatMap((other) => ports.map((port) => `${one} > ${other}:${port}`)));

describeWith(toolsNeed("kubectl"), "the manifests", () => {
  describe.each(OVERLAYS)("of %s", (overlay) => {
    let manifests: Manifest[];
    beforeAll(async () => {
      manifests = parseManifests(await render(overlay));
    });
    const workloads = () => [...ofKind(manifests, "Deployment"), ...ofKind(manifests, "StatefulSet")];

    it("open the needed network paths, and no other", () => {
      const pod = (labels = {}): Endpoint => ({ namespace: namespaceNamed("reweb"), labels });
      const inside: Record<string, Endpoint> = { stranger: pod() };
      for (const { metadata, spec } of workloads()) inside[metadata.name] = pod(spec.template.metadata.labels);
      const everyone = Object.entries({ ...inside, ...OUTSIDE });
      const open = everyone.flatMap(([one, from]) =>
        everyone
          .filter(([other]) => one in inside || other in inside)
          .flatMap(([other, to]) =>
            paths([one], [other], ...PORTS.filter((port) => mayConnect(manifests, from, to, port))),
          ),
      );

      const withData = [...DATA_SERVICES, "admin"];
      const needed = [
        ...paths(["controller"], ["gateway"], 8080),
        ...paths(["gateway"], DATA_SERVICES, 8080),
        ...paths(["prometheus"], SERVICES, 9090),
        ...paths(withData, [overlay === "dev" ? "postgres" : "servers"], 5432),
        ...paths(withData, [overlay === "dev" ? "nats" : "servers"], 4222),
        ...paths(["identity", "ingest"], PUBLIC, ...PORTS),
        ...paths(Object.keys(inside), ["dns"], 53),
      ];
      expect(open.sort()).toEqual(needed.sort());
    });

    it("bound every container, and give no pod a token or its Services' variables", () => {
      const amounts = { cpu: expect.any(String), memory: expect.any(String) };
      for (const { spec } of workloads()) {
        const pod = spec.template.spec;
        expect(pod).toMatchObject({ enableServiceLinks: false, automountServiceAccountToken: false });
        for (const container of [...pod.containers, ...(pod.initContainers ?? [])]) {
          expect(container).toMatchObject({
            resources: { requests: amounts, limits: amounts },
            securityContext: { readOnlyRootFilesystem: true },
          });
        }
      }
    });

    it.each(SERVICES)("give %s a disruption budget, a place to write and only its own passwords", (name) => {
      const { metadata, spec } = named(manifests, "Deployment", name).spec.template;
      expect(selects(named(manifests, "PodDisruptionBudget", name).spec.selector, metadata.labels)).toBe(true);
      const aboutFile = name === "gateway" ? [{ mountPath: "/etc/reweb", readOnly: true }] : [];
      const volumeMounts = [{ mountPath: "/tmp" }, ...aboutFile];
      expect(spec.containers).toMatchObject([{ args: ["serve", name], volumeMounts }]);
      const secrets = spec.containers[0]?.env?.flatMap(({ valueFrom }) => valueFrom?.secretKeyRef ?? []);
      const own = [
        { name: `postgres-${name}`, key: "password" },
        { name: "nats-passwords", key: `NATS_${name.toUpperCase()}_PASSWORD` },
      ];
      expect(secrets).toEqual(name === "gateway" ? [] : own);
    });
  });
});
