import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { GraphView } from '../../controller/work/occurrence-graph.ts';
import { formatDuration } from '../../workload/duration.ts';
import { isFailure, isOnAgent } from '../../workload/plan/status.ts';
import { pathTo } from '../navigation.ts';
import { LOOKS } from '../parts/status.tsx';
import { NODE, type Layout, type Point, type Shape } from './layout.ts';
import { useLayout } from './use-layout.ts';

const MOST_NAME_LENGTH = 21;
const LEGIBLE_ZOOM = 0.7;
const ZOOM_STEP = 1.4;

export function Graph({ graph }: { graph: GraphView }): VNode {
  const places = new Map([...graph.jobs, ...graph.outside].map(({ id }, index) => [id, index]));
  const shape: Shape = {
    nodes: places.size,
    edges: graph.edges.map(({ from, to }) => [places.get(from) ?? 0, places.get(to) ?? 0]),
  };
  const layout = useLayout(shape);
  if (layout === 'failed')
    return <p class="empty">This graph is too tangled to draw. The timeline and the list have all its jobs.</p>;
  return layout ? (
    <Canvas {...{ graph, shape, layout }} />
  ) : (
    <p class="empty" aria-busy="true">
      Laying out {graph.jobs.length} jobs…
    </p>
  );
}

function Canvas({ graph, shape, layout }: { graph: GraphView; shape: Shape; layout: Layout }): VNode {
  const frame = useRef<HTMLDivElement>(null);
  // The point of the drawing that is to be in the middle of the frame.
  const [view, setView] = useState<{ zoom: number; centre?: Point }>({ zoom: 1 });
  const fitting = (): number =>
    Math.min(1, ((frame.current?.clientWidth ?? 0) - 2) / layout.width, (innerHeight * 0.6 - 2) / layout.height);
  const zoomTo = (zoom: number): void => {
    const { scrollLeft = 0, scrollTop = 0, clientWidth = 0, clientHeight = 0 } = frame.current ?? {};
    const centre = { x: (scrollLeft + clientWidth / 2) / view.zoom, y: (scrollTop + clientHeight / 2) / view.zoom };
    setView({ zoom: Math.min(2, Math.max(fitting(), zoom)), centre });
  };
  // It opens on what an operator has come to see.
  useLayoutEffect(() => {
    const found = [isFailure, isOnAgent]
      .map((test) => graph.jobs.findIndex(({ status }) => test(status)))
      .find((index) => index >= 0);
    const { x = 0, y = 0 } = layout.nodes[found ?? 0] ?? {};
    setView({ zoom: Math.max(LEGIBLE_ZOOM, fitting()), centre: { x: x + NODE.width / 2, y: y + NODE.height / 2 } });
  }, [layout]);
  useLayoutEffect(() => {
    const [element, { zoom, centre }] = [frame.current, view];
    if (element && centre)
      element.scrollTo(centre.x * zoom - element.clientWidth / 2, centre.y * zoom - element.clientHeight / 2);
  }, [view]);
  const drawing = useMemo(() => <Drawing {...{ graph, shape, layout }} />, [graph, layout]);

  return (
    <div class="graph">
      <div class="zoom" role="group" aria-label="Zoom">
        <button aria-label="Zoom out" onClick={() => zoomTo(view.zoom / ZOOM_STEP)}>
          −
        </button>
        <button aria-label="Zoom in" onClick={() => zoomTo(view.zoom * ZOOM_STEP)}>
          +
        </button>
        <button onClick={() => zoomTo(0)}>Fit</button>
      </div>
      <div
        class="frame"
        ref={frame}
        onPointerMove={({ buttons, pointerType, movementX, movementY, currentTarget }) => {
          if (buttons === 1 && pointerType === 'mouse') currentTarget.scrollBy(-movementX, -movementY);
        }}
      >
        <svg
          role="group"
          aria-label="Dependency graph"
          viewBox={`0 0 ${layout.width} ${layout.height}`}
          width={layout.width * view.zoom}
          height={layout.height * view.zoom}
        >
          {drawing}
        </svg>
      </div>
    </div>
  );
}

function Drawing({
  graph: { jobs, outside, edges, criticalPath },
  shape,
  layout,
}: Parameters<typeof Canvas>[0]): VNode {
  const next = new Map(criticalPath.map((id, index) => [id, criticalPath[index + 1]]));
  const cornerOf = (index = 0): Point => layout.nodes[index] ?? { x: 0, y: 0 };
  return (
    <>
      <marker
        id="arrow"
        viewBox="0 0 8 8"
        refX="8"
        refY="4"
        markerUnits="userSpaceOnUse"
        markerWidth="8"
        markerHeight="8"
        orient="auto"
      >
        <path d="M0 0L8 4L0 8z" />
      </marker>
      {edges.map(({ from, to, kind, if: condition }, index) => {
        const [start, end] = [cornerOf(shape.edges[index]?.[0]), cornerOf(shape.edges[index]?.[1])];
        const last = { x: end.x, y: end.y + NODE.height / 2 };
        const points = [
          { x: start.x + NODE.width, y: start.y + NODE.height / 2 },
          ...(layout.edges[index] ?? []).slice(1, -1),
          last,
        ];
        const label = kind === 'recovery' ? 'recovery' : condition;
        return (
          <g
            key={index}
            class={`edge ${label || kind === 'join' ? 'conditional' : ''} ${next.get(from) === to ? 'critical' : ''}`}
          >
            <path d={curveThrough(points)} marker-end="url(#arrow)" />
            {label && (
              <text x={last.x - 6} y={last.y - 8}>
                <title>{label}</title>
                {shortened(label, 9)}
              </text>
            )}
          </g>
        );
      })}
      {jobs.map(({ id, name, status, held, start, end, expected }, index) => {
        const [tone, sign] = LOOKS[status];
        const took = start && end && !expected ? formatDuration(Date.parse(end) - Date.parse(start)) : undefined;
        const detail = [`${sign} ${status}`, held && 'held', took].filter(Boolean).join(' · ');
        return (
          <a
            key={id}
            href={pathTo('jobs', id)}
            class={`node ${tone} ${next.has(id) ? 'critical' : ''}`}
            aria-label={`${name}, ${status}${next.has(id) ? ', critical' : ''}`}
          >
            <Box at={cornerOf(index)} {...{ name, detail }} isCritical={next.has(id)} />
          </a>
        );
      })}
      {outside.map(({ id, stream, job }, index) => (
        <g key={id} class="node outside idle">
          <Box
            at={cornerOf(jobs.length + index)}
            name={job ?? stream}
            detail={job === null ? 'another stream' : shortened(`in ${stream}`, 24)}
          />
        </g>
      ))}
    </>
  );
}

function Box({
  at,
  name,
  detail,
  isCritical,
}: {
  at: Point;
  name: string;
  detail: string;
  isCritical?: boolean;
}): VNode {
  return (
    <g transform={`translate(${at.x} ${at.y})`}>
      <title>{name}</title>
      <rect {...NODE} rx="7" />
      <text x="10" y="19" class="label">
        {shortened(name, MOST_NAME_LENGTH)}
      </text>
      <text x="10" y="36" class="state">
        {detail}
      </text>
      {isCritical && (
        <text x={NODE.width - 18} y="36">
          ◆
        </text>
      )}
    </g>
  );
}

function curveThrough(points: readonly Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const before = points[index - 1];
    return before ? `C${(before.x + x) / 2} ${before.y} ${(before.x + x) / 2} ${y} ${x} ${y}` : `M${x} ${y}`;
  });
  return steps.join('');
}

/** Long names in one stream tend to differ at their ends, so the middle goes. */
function shortened(text: string, most: number): string {
  return text.length <= most ? text : `${text.slice(0, Math.floor(most / 2) - 1)}…${text.slice(-Math.ceil(most / 2))}`;
}
