-- Odoo's open work, for dispatcher list. PostgreSQL. See docs/erp.md.
-- A manufacturing order is a job, and each of its work orders is a step.
WITH RECURSIVE open_order AS (
    SELECT id, product_id, priority, reservation_state, create_date, date_deadline,
        -- Two companies may use the same name.
        CASE WHEN count(*) OVER (PARTITION BY name) > 1 THEN name || ' #' || id ELSE name END AS job
    FROM mrp_production
    -- States are only ever ruled out, so that a new one loses no job.
    WHERE coalesce(state, '') NOT IN ('draft', 'done', 'cancel')
),

-- The order of operations lies in these links, even where dependencies are turned off.
chain (id, depth) AS (
    SELECT w.id, 0
    FROM mrp_workorder w
    JOIN open_order o ON o.id = w.production_id
    UNION
    SELECT link.workorder_id, chain.depth + 1
    FROM chain
    JOIN mrp_workorder_dependencies_rel link ON link.blocked_by_id = chain.id
    WHERE chain.depth < 500  -- Odoo forbids a circle, but one must not hang the query.
),

place AS (
    SELECT id, max(depth) AS depth FROM chain GROUP BY id
),

-- A paused work order keeps the state "progress". Only an open timer shows that it runs.
timer AS (
    SELECT t.workorder_id, t.date_start, t.date_end,
        min(t.date_start) FILTER (WHERE t.date_end IS NULL)
            OVER (PARTITION BY t.workorder_id) AS running_since,
        max(t.date_end) OVER (
            PARTITION BY t.workorder_id ORDER BY t.date_start, t.id
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS counted_until
    FROM mrp_workcenter_productivity t
    JOIN place ON place.id = t.workorder_id
),

-- The minutes before the present run. Each worker has a timer, and a minute counts once.
worked AS (
    SELECT workorder_id, running_since,
        sum(greatest(0, extract(epoch FROM
            least(date_end, running_since) - greatest(date_start, counted_until)
        ))) / 60 AS minutes
    FROM timer
    GROUP BY workorder_id, running_since
),

operation AS (
    SELECT w.id, w.production_id, w.workcenter_id, place.depth,
        -- Odoo 17 has no such column. Read in this way, it is just NULL there.
        (to_jsonb(w) ->> 'sequence')::integer AS sequence,
        CASE
            WHEN w.state = 'done' THEN 1
            WHEN worked.running_since IS NOT NULL THEN 2
            WHEN w.state = 'progress' THEN 3  -- paused
            ELSE 4
        END AS stage,
        CASE
            WHEN w.state = 'done' THEN coalesce(w.duration_expected, 0)
            ELSE greatest(0, w.duration_expected - coalesce(worked.minutes, 0))
        END AS minutes,
        -- date_start and date_finished hold the plan until the work is done.
        -- Work that is done cannot have ended after its row last changed.
        CASE
            WHEN w.state = 'done' THEN least(w.date_start, w.date_finished, w.write_date)
            ELSE worked.running_since
        END AS started,
        CASE WHEN w.state = 'done' THEN least(w.date_finished, w.write_date) END AS finished
    FROM mrp_workorder w
    JOIN place ON place.id = w.id
    LEFT JOIN worked ON worked.workorder_id = w.id
    WHERE w.state IS DISTINCT FROM 'cancel'
)

SELECT o.job,
    -- Odoo lets work begin out of turn, so what has happened comes first.
    -- No two steps share a number, since that would make them alternatives.
    row_number() OVER (
        PARTITION BY o.id ORDER BY op.stage, op.finished, op.depth, op.sequence, op.id
    ) AS step,
    center.name AS station,
    round(op.minutes::numeric, 2) AS "time (min)",
    -- Odoo stores UTC without saying so.
    op.started AT TIME ZONE 'UTC' AS started,
    op.finished AT TIME ZONE 'UTC' AS finished,
    -- Use o.date_start here, and select it above, if no order may start before its plan.
    date_trunc('second', o.create_date) AT TIME ZONE 'UTC' AS release,
    o.date_deadline AT TIME ZONE 'UTC' AS due,
    o.priority,  -- 1 is urgent, and 0 is normal.
    -- In newer releases a work order is "ready" even without components, so ask the order.
    CASE
        WHEN bool_or(op.stage = 2) OVER (PARTITION BY o.id) THEN NULL
        WHEN o.reservation_state IS DISTINCT FROM 'assigned' THEN 'waiting for material'
    END AS on_hold,
    coalesce(variant.default_code, template.name ->> 'en_US') AS product
FROM operation op
JOIN open_order o ON o.id = op.production_id
LEFT JOIN mrp_workcenter center ON center.id = op.workcenter_id
LEFT JOIN product_product variant ON variant.id = o.product_id
LEFT JOIN product_template template ON template.id = variant.product_tmpl_id
ORDER BY o.id, step;
