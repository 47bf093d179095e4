import { Tinypool } from "tinypool";
import { runJob, type Job, type JobResult, type Workloads } from "./job.js";

export default function work(job: Job): JobResult {
  return runJob(Tinypool.workerData as Workloads, job);
}
