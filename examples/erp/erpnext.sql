-- ERPNext's open work, for dispatcher list. MariaDB. See docs/erp.md.
-- A work order is a job, and each of its job cards is a step.
-- The dates are in the site's time zone, so give that as --time-zone.
WITH open_order AS (
    SELECT name, status, qty, production_item, creation, expected_delivery_date,
        skip_transfer, transfer_material_against
    FROM `tabWork Order`
    -- States are only ever ruled out, so that a new one loses no job.
    WHERE docstatus = 1 AND COALESCE(status, '') NOT IN ('Completed', 'Closed', 'Cancelled')
),

-- A card is a draft (docstatus 0) until its work is done, so drafts are the open work.
card AS (
    SELECT c.name, c.work_order, c.docstatus, COALESCE(c.status, '') AS status, c.modified,
        c.operation, c.sequence_id, c.workstation, c.workstation_type, c.for_quantity,
        c.total_completed_qty, c.time_required, c.is_corrective_job_card,
        -- Rework is no part of the planned operation.
        IF(c.is_corrective_job_card, NULL, c.operation_id) AS operation_id
    FROM `tabJob Card` c
    JOIN open_order o ON o.name = c.work_order
    WHERE c.docstatus < 2 AND COALESCE(c.status, '') <> 'Cancelled'
),

log AS (
    SELECT t.name, t.parent, t.from_time,
        COALESCE(t.to_time, t.from_time + INTERVAL NULLIF(t.time_in_mins, 0) * 60 SECOND) AS to_time
    FROM `tabJob Card Time Log` t
    JOIN card ON card.name = t.parent
    -- The same table holds the card's list of employees.
    WHERE t.parentfield = 'time_logs' AND t.from_time IS NOT NULL
),

-- Any log makes a card "Work In Progress". Only an open one shows that it runs.
timer AS (
    SELECT parent, from_time, to_time,
        MIN(IF(to_time IS NULL, from_time, NULL)) OVER (PARTITION BY parent) AS running_since,
        MAX(to_time) OVER (
            PARTITION BY parent ORDER BY from_time, name
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS counted_until
    FROM log
),

-- The minutes before the present run. Each worker has a log, and a minute counts once.
worked AS (
    SELECT parent, MIN(running_since) AS running_since,
        MIN(from_time) AS first_start, MAX(to_time) AS last_end,
        SUM(GREATEST(0, TIMESTAMPDIFF(
            SECOND,
            GREATEST(from_time, COALESCE(counted_until, from_time)),
            LEAST(to_time, COALESCE(running_since, to_time))
        ))) / 60 AS minutes
    FROM timer
    GROUP BY parent
),

-- The quantity of each operation that is not done, not lost before it, and on no card.
uncovered AS (
    SELECT op.parent, op.name, op.idx, op.sequence_id, op.operation,
        op.workstation, op.workstation_type, op.time_in_mins / o.qty AS minutes_each,
        o.qty - op.completed_qty - COALESCE(carded.qty, 0)
            - SUM(op.process_loss_qty) OVER (PARTITION BY op.parent ORDER BY op.idx) AS qty
    FROM `tabWork Order Operation` op
    JOIN open_order o ON o.name = op.parent
    LEFT JOIN (
        SELECT operation_id, SUM(for_quantity) AS qty
        FROM card
        WHERE status NOT IN ('Completed', 'To Manufacture')
        GROUP BY operation_id
    ) carded ON carded.operation_id = op.name
),

piece AS (
    SELECT c.work_order, c.name AS card, c.status, c.operation_id, c.operation,
        COALESCE(op.sequence_id, c.sequence_id) AS sequence_id, op.idx,
        COALESCE(NULLIF(c.workstation, ''), NULLIF(op.workstation, '')) AS workstation,
        COALESCE(NULLIF(c.workstation_type, ''), NULLIF(op.workstation_type, '')) AS kind,
        c.for_quantity AS qty, c.total_completed_qty AS qty_done, c.is_corrective_job_card,
        CASE
            WHEN c.docstatus = 1 THEN 1
            -- The flag is_paused always sets this status, and older releases have only the status.
            WHEN w.running_since IS NOT NULL AND c.status <> 'On Hold' THEN 2
            WHEN w.parent IS NOT NULL THEN 3  -- begun, but not running
            ELSE 4
        END AS stage,
        -- A card takes its share of the operation. time_required is 0 if it was never scheduled.
        COALESCE(op.time_in_mins * c.for_quantity / o.qty, c.time_required) AS planned,
        COALESCE(w.minutes, 0) AS worked, w.first_start, w.running_since,
        IF(c.docstatus = 1, LEAST(COALESCE(w.last_end, c.modified), c.modified), NULL) AS finished
    FROM card c
    JOIN open_order o ON o.name = c.work_order
    LEFT JOIN `tabWork Order Operation` op ON op.name = c.operation_id
    LEFT JOIN worked w ON w.parent = c.name
    UNION ALL
    SELECT parent, NULL, '', name, operation, sequence_id, idx,
        NULLIF(workstation, ''), NULLIF(workstation_type, ''), qty, 0, 0,
        4, minutes_each * qty, 0, NULL, NULL, NULL
    FROM uncovered
    WHERE qty > 0.001
),

-- What has happened comes first, since cards may be done side by side. Equal sequence numbers
-- and the cards of one operation must all be done, so each card gets a step of its own.
numbered AS (
    SELECT piece.*,
        ROW_NUMBER() OVER (
            PARTITION BY work_order ORDER BY stage, finished, sequence_id, idx, card IS NULL, card
        ) AS step,
        SUM(stage = 1) OVER (PARTITION BY work_order) + 1 AS present_step,
        SUM(qty) OVER (
            PARTITION BY work_order, operation_id ORDER BY stage, card IS NULL, card
        ) AS qty_so_far,
        -- Such as "To Manufacture". The next operation needs its output in stock.
        MIN(IF(stage = 1 AND status <> 'Completed', CONCAT(card, ' is ', status), NULL))
            OVER (PARTITION BY work_order) AS not_booked
    FROM piece
)

SELECT p.work_order AS job,
    p.step,
    COALESCE(p.workstation, alternative.name, p.kind, p.operation) AS station,
    ROUND(IF(p.stage = 1, p.planned, GREATEST(0, p.planned - p.worked)), 2) AS `time (min)`,
    CASE p.stage WHEN 1 THEN LEAST(p.first_start, p.finished) WHEN 2 THEN p.running_since END
        AS started,
    p.finished,
    -- Use o.planned_start_date here, and select it above, if no order may start before its plan.
    o.creation AS `release`,
    TIMESTAMP(o.expected_delivery_date, '23:59:00') AS due,  -- It is only a day.
    CASE
        WHEN o.status = 'Stopped' THEN 'the work order is stopped'
        -- A hold stops the whole job, so only the step that is to start now may give one.
        WHEN p.step <> p.present_step OR p.stage = 2 THEN NULL
        WHEN p.not_booked IS NOT NULL THEN p.not_booked
        WHEN p.card IS NULL THEN CONCAT('no job card for ', p.operation)
        -- Remove the next line to let paused cards wait in the list with the others.
        WHEN p.status = 'On Hold' THEN CONCAT(p.card, ' is paused')
        WHEN p.stage = 3 AND p.qty_done >= p.qty AND NOT EXISTS (
            SELECT 1 FROM `tabJob Card Operation` part
            WHERE part.parent = p.card AND part.status <> 'Complete'
        ) THEN CONCAT(p.card, ' is done but not submitted')
        WHEN o.skip_transfer OR p.is_corrective_job_card THEN NULL
        -- The status does not show missing material, so compare the quantities.
        WHEN EXISTS (
            SELECT 1 FROM `tabJob Card Item` item
            WHERE item.parent = p.card AND item.transferred_qty + 0.001 < item.required_qty
        ) THEN 'waiting for material'
        -- Cards have items where semi-finished goods are tracked, whatever this setting says.
        WHEN o.transfer_material_against = 'Work Order' AND NOT EXISTS (
            SELECT 1 FROM `tabJob Card` other
            JOIN `tabJob Card Item` item ON item.parent = other.name
            WHERE other.work_order = o.name AND other.docstatus < 2
                AND NOT other.is_corrective_job_card
        ) AND EXISTS (
            SELECT 1 FROM `tabWork Order Item` item
            WHERE item.parent = o.name AND item.include_item_in_manufacturing
                AND item.transferred_qty + 0.001 < item.required_qty * LEAST(1, p.qty_so_far / o.qty)
        ) THEN 'waiting for material'
    END AS on_hold,
    o.production_item AS product
FROM numbered p
JOIN open_order o ON o.name = p.work_order
-- Without a workstation, any one of the right type can do the step.
LEFT JOIN `tabWorkstation` alternative
    ON p.workstation IS NULL AND p.stage = 4 AND alternative.workstation_type = p.kind
ORDER BY o.creation, job, p.step, station;
