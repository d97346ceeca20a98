-- The health of any Belfry object. Argo CD turns Lua's standard libraries off, so none is used.
if obj.spec ~= nil and obj.spec.suspend == true then
  return { status = "Suspended", message = "Suspended by spec.suspend" }
end

local status = obj.status or {}
local conditions = {}
for _, condition in ipairs(status.conditions or {}) do
  conditions[condition.type] = condition
end
local ready, stalled = conditions.Ready, conditions.Stalled

-- While the operator retries, Ready is current though observedGeneration is not, and its message says why.
if ready == nil or ready.observedGeneration ~= obj.metadata.generation then
  return { status = "Progressing", message = "Waiting for the operator" }
end
if stalled ~= nil and stalled.status == "True" then
  return { status = "Degraded", message = stalled.message }
end
if ready.status == "True" then
  return { status = "Healthy", message = ready.message }
end
return { status = "Progressing", message = ready.message }
