//! From a builder to a router: place the trees, resolve the routes, check them, and lay them out.

use std::sync::Arc;

use onion::__private::find_renderers_with;

use super::builder::TreeKind;
use super::checks::{self, Report};
use super::table::table;
use super::{BuildError, Builder, Host, Plan};
use crate::dispatch::{Dispatcher, Matched, record_panics};
use crate::matcher::{fences, parse_path, pattern};
use crate::resolved::{Entry, Role, resolve};
use crate::router::Shared;
use crate::{FsRouter, RouteInfo};

impl Builder {
    /// Checks the trees against each other, proves that each
    /// [`Provided`](crate::Provided) has its provider, compiles their schemas, and makes the router.
    ///
    /// In a debug build with a path in `FS_ROUTER_OPENAPI`, it writes the OpenAPI document there
    /// and ends the process. That is how `fs-router openapi` gets the document. With
    /// `FS_ROUTER_CHECK` set, it ends the process once the checks have passed.
    pub fn build(self) -> Result<FsRouter, BuildError> {
        self.assemble(Host::Any).map(|(router, _)| router)
    }

    pub(crate) fn assemble(self, host: Host) -> Result<(FsRouter, Plan), BuildError> {
        let (mut plan, mut mistakes) = (self.plan, Vec::new());
        (plan.host, plan.settings) = (host, Arc::new(self.settings));
        let (mut api_prefixes, mut api_urls) = (Vec::new(), Vec::new());
        for (kind, mut manifest) in self.trees {
            let prefix = match &kind {
                TreeKind::Api => &self.prefix,
                TreeKind::Nested(prefix) => prefix,
                TreeKind::Pages => &self.pages_prefix,
            };
            let prefix = parse_path(prefix).unwrap_or_else(|mistake| {
                mistakes.push(format!("prefix {prefix}: {mistake}"));
                Vec::new()
            });
            #[cfg(feature = "__openapi")]
            let in_ids = self.docs.part_of_ids(&prefix);
            #[cfg(not(feature = "__openapi"))]
            let in_ids = &[];
            for entry in &mut manifest.entries {
                entry.operation.hidden |= matches!(kind, TreeKind::Pages);
                entry.operation.name_after(in_ids, &entry.scope.segments);
            }
            for folder in &mut manifest.middleware {
                folder.scope.is_nested = matches!(kind, TreeKind::Nested(_)) && !prefix.is_empty();
            }
            if !matches!(kind, TreeKind::Pages) && !manifest.entries.is_empty() {
                api_prefixes.push(prefix.clone());
                let entries = manifest.entries.iter();
                api_urls.extend(entries.map(|entry| [&prefix[..], &entry.scope.segments].concat()));
            }
            mistakes.extend(plan.add(manifest, &prefix));
        }
        plan.fences = fences(&api_prefixes, &api_urls);
        #[cfg(feature = "mcp")]
        mistakes.extend(plan.add_mcp_routes(&self.docs));
        #[cfg(feature = "__openapi")]
        let document = {
            let (document, routes) = self.docs.build(&plan.entries, &plan.settings);
            mistakes.extend(plan.add(routes, &[]));
            document
        };

        plan.routes = resolve(&plan.entries);
        #[cfg(feature = "__openapi")]
        mistakes.extend(document.fill(&plan.routes));
        let mut report = Report::default();
        mistakes
            .into_iter()
            .for_each(|mistake| report.mistake(mistake));
        checks::run(&plan, &mut report);
        let handlers = plan
            .entries
            .iter()
            .filter(|entry| entry.role == Role::Handler);
        report.finish(handlers.count())?;
        #[cfg(all(feature = "__openapi", debug_assertions))]
        document
            .export_if_asked()
            .map_err(|mistake| BuildError(vec![mistake]))?;

        if self.debug {
            record_panics();
        }
        find_renderers_with(Matched::renderer_in);
        let dispatcher = |table| Dispatcher {
            table,
            debug: self.debug,
            catches_panics: self.catches_panics,
        };
        #[cfg(feature = "mcp")]
        plan.serve_tools(dispatcher);
        #[cfg_attr(not(feature = "test-client"), expect(unused_variables))]
        let (table, middleware) = table(&plan);
        let shared = Shared {
            dispatcher: dispatcher(table),
            routes: plan.entries.iter().filter_map(route_info).collect(),
            #[cfg(feature = "test-client")]
            middleware,
            #[cfg(feature = "test-client")]
            resolved: plan.routes.clone(),
            #[cfg(feature = "__openapi")]
            document,
        };
        Ok((FsRouter(Arc::new(shared)), plan))
    }
}

fn route_info(entry: &Arc<Entry>) -> Option<RouteInfo> {
    (entry.role != Role::NotFound).then(|| RouteInfo {
        method: entry.method.clone(),
        pattern: pattern(&entry.scope.segments),
        file: entry.source.clone(),
    })
}
